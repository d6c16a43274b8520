/** The cells that the ruler and all rows share. They adapt to the waterfall's width, which the detail panel narrows. */
export const COLUMNS = {
  name: "flex w-[52%] shrink-0 items-center gap-1.5 overflow-hidden pr-2 @2xl:w-[38%] @5xl:w-[min(32%,34rem)]",
  duration: "w-19 shrink-0 pr-2 text-right text-xs",
  self: "hidden w-16 shrink-0 pr-2 text-right text-xs @5xl:block",
  usual: "hidden w-32 shrink-0 pr-3 text-right text-xs @6xl:block",
  track: "relative mr-3 h-full min-w-0 flex-1 border-l",
};

export const SPAN_ROW_PX = 28;
export const LINE_ROW_PX = 22;

const INDENT_PX = 12;
const MAX_INDENTS = 14;

/** Narrow screens indent less, so that deep names keep some room. */
export const indentOf = (depth: number): string =>
  `calc(min(${INDENT_PX}px, 1.3cqw) * ${Math.min(depth, MAX_INDENTS)} + 4px)`;
