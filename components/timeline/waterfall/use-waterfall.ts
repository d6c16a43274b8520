import { useMemo } from "react";
import { endOf, type Span } from "@/lib/requests/timeline";
import { clamp } from "@/lib/util/numbers";
import type { ShownRequest } from "../request-model";
import { useViewState } from "../view-state";
import { allRows, lineKey, searchTextOf, shownRows, spanKey, type Row } from "./rows";
import { clampWindow, scaleOf, type ZoomWindow } from "./scale";

export type WaterfallState = ReturnType<typeof useWaterfall>;

function useMatches(rows: Row[], find: string): Set<string> {
  const wanted = find.trim().toLowerCase();
  const finding = wanted !== "";
  const texts = useMemo(() => (finding ? rows.map(searchTextOf) : []), [rows, finding]);
  return useMemo(
    () => new Set(texts.flatMap((text, index) => (text.includes(wanted) ? rows[index]!.key : []))),
    [rows, texts, wanted],
  );
}

/** The waterfall's visible rows and the actions on them. All of its state is in the URL. */
export function useWaterfall({ model, index, usual, isSnapshot }: ShownRequest) {
  const [view, setView] = useViewState();
  const { fold, lines, zoom } = view;
  const rows = useMemo(() => allRows(model), [model]);
  const key = view.line ? lineKey(view.line) : view.span && spanKey(view.span);
  const selected = useMemo(() => rows.find((row) => row.key === key), [rows, key]);
  const shown = useMemo(() => {
    const listed = new Set(fold);
    return shownRows(rows, model, { lines, selected, isFolded: ({ id }) => listed.has("all") !== listed.has(id) });
  }, [rows, model, lines, selected, fold]);
  const matches = useMatches(rows, view.find);
  const [from = 0, to = model.extentMs] = zoom?.every(Number.isFinite) ? zoom : [];
  const scale = useMemo(() => scaleOf(model.start, clampWindow([from, to], model.extentMs)), [model, from, to]);

  // The request's index goes into the URL, so that closing a linked row does not return to the first request.
  const selectionParams = (row: Pick<Row, "span" | "line"> | undefined) => ({
    request: index || null,
    span: row && !row.line ? row.span.id : null,
    line: row?.line?.id ?? null,
  });
  const select = (row?: Pick<Row, "span" | "line">): void => void setView(selectionParams(row));

  function setFolded(span: Span, folded: boolean): void {
    const others = fold.filter((id) => id !== span.id);
    let hasSelection = false;
    for (let at = selected?.span; at; at = model.tree.parentOf(at)) hasSelection ||= at === span;
    void setView({
      fold: folded === fold.includes("all") ? others : [...others, span.id],
      ...(folded && hasSelection && selectionParams({ span })),
    });
  }

  /** Selects the next or previous row that passes the test, wrapping around at the ends. */
  function selectNext(test: (row: Row) => boolean, step: 1 | -1): void {
    const at = selected ? rows.indexOf(selected) : step > 0 ? -1 : 0;
    const ahead = [...rows.slice(at + 1), ...rows.slice(0, at + 1)];
    const found = step > 0 ? ahead.find(test) : (ahead.findLast((row) => row !== selected && test(row)) ?? selected);
    if (found) select(found);
  }

  function setWindow(window: ZoomWindow | undefined): void {
    const [start, end] = clampWindow(window ?? [0, Infinity], model.extentMs);
    void setView({ zoom: end - start >= model.extentMs ? null : [start, end].map((ms) => Number(ms.toFixed(2))) });
  }

  /** A factor under 1 zooms in. */
  function zoomBy(factor: number): void {
    const [start, end] = scale.window;
    const [middle, half] = [(start + end) / 2, ((end - start) * factor) / 2];
    setWindow([middle - half, middle + half]);
  }

  const position = shown.findIndex((row) => row.key === selected?.key);
  return {
    ...{ model, usual, isSnapshot, view, shown, selected, position, matches, scale },
    ...{ setView, select, selectNext, setFolded, setWindow, zoomBy },
    selectMatch: (step: 1 | -1) => selectNext((row) => matches.has(row.key), step),
    move: (step: number) =>
      select(shown[position < 0 && Math.abs(step) === 1 ? 0 : clamp(position + step, 0, shown.length - 1)]),
    foldAll: (folded: boolean) =>
      void setView({ fold: folded ? ["all"] : [], ...(folded && selectionParams(undefined)) }),
    zoomTo(span: Span): void {
      const margin = span.durationMs / 20;
      setWindow([span.start - model.start - margin, endOf(span) - model.start + margin]);
    },
  };
}
