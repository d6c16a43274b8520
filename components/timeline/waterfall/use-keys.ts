import { useHotkeys } from "@/components/ui/hotkeys";
import type { WaterfallState } from "./use-waterfall";

const PAGE_ROWS = 20;

export function useWaterfallKeys(state: WaterfallState): void {
  const { model, view, shown, position, scale, move, selectNext, select, setFolded, setWindow } = state;
  const row = shown[position];
  const [from, to] = scale.window;
  const pan = (share: number): void => setWindow([from + (to - from) * share, to + (to - from) * share]);

  function collapseOrSelectParent(): void {
    if (!row) return;
    if (row.expanded) return setFolded(row.span, true);
    const above = row.line ? row.span : model.tree.parentOf(row.span);
    if (above) select({ span: above });
  }

  useHotkeys([
    { keys: ["j", "ArrowDown"], label: "Next row", run: () => move(1) },
    { keys: ["k", "ArrowUp"], label: "Previous row", run: () => move(-1) },
    {
      keys: ["PageDown", "PageUp"],
      label: "Move by a page",
      run: ({ key }) => move(key === "PageUp" ? -PAGE_ROWS : PAGE_ROWS),
    },
    {
      keys: ["Home", "End"],
      label: "First or last row",
      run: ({ key }) => move(key === "Home" ? -Infinity : Infinity),
    },
    { keys: ["h", "ArrowLeft"], label: "Collapse, or go to the parent", run: collapseOrSelectParent },
    {
      keys: ["l", "ArrowRight"],
      label: "Expand",
      run: () => (row?.expanded === false ? setFolded(row.span, false) : row?.expanded && move(1)),
    },
    { keys: ["[", "]"], label: "Expand or collapse all", run: ({ key }) => state.foldAll(key === "]") },
    {
      keys: ["e", "E"],
      label: "Next or previous failed span",
      run: ({ key }) => selectNext(({ span, line }) => !line && span.failed, key === "e" ? 1 : -1),
    },
    { keys: ["n", "N"], label: "Next or previous match", run: ({ key }) => state.selectMatch(key === "n" ? 1 : -1) },
    { keys: ["+", "=", "-"], label: "Zoom in or out", run: ({ key }) => state.zoomBy(key === "-" ? 2 : 0.5) },
    { keys: ["a", "d"], label: "Pan left or right", run: ({ key }) => pan(key === "a" ? -0.25 : 0.25) },
    { keys: ["z"], label: "Zoom to the selected span", run: () => row && state.zoomTo(row.span) },
    { keys: ["0"], label: "Zoom out fully", run: () => setWindow(undefined) },
    { keys: ["c"], label: "Show or hide the critical path", run: () => state.setView({ critical: !view.critical }) },
    { keys: ["Escape"], label: "Close the details", run: () => (row ? select() : false) },
  ]);
}
