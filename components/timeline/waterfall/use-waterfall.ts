import { useMemo } from "react";
import { clamp } from "@/lib/util/numbers";
import { endOf, type Span } from "@/lib/requests/timeline";
import type { RequestModel } from "../request-model";
import { allRows, lineKey, shownRows, spanKey, searchTextOf, type Row } from "./rows";
import { clampWindow, scaleOf, type ZoomWindow } from "./scale";
import { useViewState } from "../view-state";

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

/** The rows on show and all that can be done to them. Every choice lives in the URL. */
export function useWaterfall(model: RequestModel, request: number) {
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

  // The request's number stays in the URL, so that closing a linked row does not go back to the first request.
  const pointAt = (row: Pick<Row, "span" | "line"> | undefined) => ({
    request: request || null,
    span: row && !row.line ? row.span.id : null,
    line: row?.line?.id ?? null,
  });
  const select = (row?: Pick<Row, "span" | "line">): void => void setView(pointAt(row));

  function setFolded(span: Span, folded: boolean): void {
    const others = fold.filter((id) => id !== span.id);
    let holdsSelection = false;
    for (let at = selected?.span; at; at = model.tree.parentOf(at)) holdsSelection ||= at === span;
    void setView({
      fold: folded === fold.includes("all") ? others : [...others, span.id],
      ...(folded && holdsSelection && pointAt({ span })),
    });
  }

  /** Selects the next row that passes the test, going round at the end. */
  function seek(test: (row: Row) => boolean, step: 1 | -1): void {
    const at = selected ? rows.indexOf(selected) : step > 0 ? -1 : 0;
    const ahead = [...rows.slice(at + 1), ...rows.slice(0, at + 1)];
    const found = step > 0 ? ahead.find(test) : (ahead.findLast((row) => row !== selected && test(row)) ?? selected);
    if (found) select(found);
  }

  function setWindow(window: ZoomWindow | undefined): void {
    const [start, end] = clampWindow(window ?? [0, Infinity], model.extentMs);
    void setView({ zoom: end - start >= model.extentMs ? null : [start, end].map((ms) => Number(ms.toFixed(2))) });
  }

  const position = shown.findIndex((row) => row.key === selected?.key);
  return {
    ...{ model, view, setView, shown, selected, position, matches, scale, select, setFolded, seek, setWindow },
    move: (step: number) =>
      select(shown[position < 0 && Math.abs(step) === 1 ? 0 : clamp(position + step, 0, shown.length - 1)]),
    foldAll: (folded: boolean) => void setView({ fold: folded ? ["all"] : [], ...(folded && pointAt(undefined)) }),
    zoomTo(span: Span): void {
      const margin = span.durationMs / 20;
      setWindow([span.start - model.start - margin, endOf(span) - model.start + margin]);
    },
  };
}
