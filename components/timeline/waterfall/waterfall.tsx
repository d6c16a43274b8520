import clsx from "clsx";
import { useVirtualizer } from "@tanstack/react-virtual";
import { useCallback, useEffect, useRef } from "react";
import { cssPercent } from "@/components/charts/model";
import { COLUMNS, LINE_ROW_PX, SPAN_ROW_PX } from "./columns";
import { LineCells, SpanCells } from "./row-cells";
import { Ruler, TICK_COUNT } from "./ruler";
import { ticksOf } from "./scale";
import { isFailureOrigin } from "./span-bar";
import type { WaterfallState } from "./use-waterfall";

const RULER_PX = 56;

function GridLines({ state: { model, scale } }: { state: WaterfallState }) {
  return (
    <div aria-hidden className="pointer-events-none absolute inset-0 flex">
      {(["name", "duration", "self", "usual"] as const).map((column) => (
        <div key={column} className={COLUMNS[column]} />
      ))}
      <div className={COLUMNS.track}>
        {ticksOf(scale.window, TICK_COUNT).map((tick) => (
          <div
            key={tick}
            className="absolute inset-y-0 -ml-px border-l border-line/60"
            style={{ left: cssPercent(scale.at(model.start + tick)) }}
          />
        ))}
      </div>
    </div>
  );
}

/** Only the rows near the viewport are mounted. */
export function Waterfall({ state }: { state: WaterfallState }) {
  const { shown, position, selected, matches } = state;
  const scroller = useRef<HTMLDivElement>(null);
  const virtualizer = useVirtualizer({
    count: shown.length,
    getScrollElement: () => scroller.current,
    estimateSize: (index) => (shown[index]!.line ? LINE_ROW_PX : SPAN_ROW_PX),
    getItemKey: useCallback((index: number) => shown[index]!.key, [shown]),
    scrollMargin: RULER_PX,
    scrollPaddingStart: RULER_PX,
    overscan: 12,
  });
  useEffect(() => {
    if (position >= 0) virtualizer.scrollToIndex(position);
  }, [virtualizer, position]);
  const items = virtualizer.getVirtualItems();

  return (
    <div
      ref={scroller}
      className="@container flex min-h-0 flex-1 flex-col overflow-x-hidden overflow-y-auto *:shrink-0"
    >
      <Ruler state={state} />
      <div className="relative grow" style={{ height: virtualizer.getTotalSize() }}>
        <GridLines state={state} />
        <div
          role="tree"
          aria-label="Spans and lines"
          aria-activedescendant={items.some(({ index }) => index === position) ? selected?.key : undefined}
          tabIndex={0}
          className={clsx("absolute inset-0", selected && "outline-none")}
        >
          {items.map(({ index, start, size }) => {
            const row = shown[index]!;
            const failed = !row.line && isFailureOrigin(state.model.tree, row.span);
            return (
              <div
                key={row.key}
                id={row.key}
                role="treeitem"
                aria-level={row.depth + 1}
                aria-expanded={row.expanded}
                aria-selected={index === position}
                onClick={() => state.select(index === position ? undefined : row)}
                className={clsx(
                  "absolute inset-x-0 flex cursor-pointer items-center",
                  index === position
                    ? "bg-accent/10 shadow-[inset_2px_0_var(--accent)]"
                    : matches.has(row.key)
                      ? "bg-(--mark)/35"
                      : [failed && "bg-danger/5", "hover:bg-raised/70"],
                )}
                style={{ top: start - RULER_PX, height: size }}
              >
                {row.line ? (
                  <LineCells line={row.line} depth={row.depth} state={state} />
                ) : (
                  <SpanCells row={row} state={state} />
                )}
              </div>
            );
          })}
        </div>
      </div>
    </div>
  );
}
