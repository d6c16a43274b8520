import type { Span } from "@/lib/requests/timeline";
import type { TraceEvent } from "@/lib/timelines/trace";
import type { RequestModel } from "../request-model";

export const LINE_MODES = { none: "Spans only", messages: "Messages", all: "All lines" };
export type LineMode = keyof typeof LINE_MODES;

export interface Row {
  /** Unique among spans and lines, which can share an id. */
  key: string;
  depth: number;
  /** The span itself, or the one that holds the line. */
  span: Span;
  line?: TraceEvent;
}

export interface ShownRow extends Row {
  /** Undefined when there is nothing under it to fold. */
  expanded?: boolean;
  hidesFailure?: boolean;
}

export const spanKey = (id: string): string => `span-${id}`;
export const lineKey = (id: string): string => `line-${id}`;

const timeOf = ({ span, line }: Row): number => line?.at ?? span.start;

/** Every span and line, depth first. Within a span, lines and child spans are in order of time. */
export function allRows({ tree, linesOf }: RequestModel): Row[] {
  const rows: Row[] = [];
  const spanRow = (span: Span, depth: number): Row => ({ key: spanKey(span.id), depth, span });
  const stack = tree.roots.map((root) => spanRow(root, 0)).reverse();
  for (let row = stack.pop(); row; row = stack.pop()) {
    rows.push(row);
    if (row.line) continue;
    const [span, depth] = [row.span, row.depth + 1];
    const lines = linesOf(span).map((line): Row => ({ key: lineKey(line.id), depth, span, line }));
    const inside = [...lines, ...tree.childrenOf(span).map((child) => spanRow(child, depth))];
    for (const next of inside.sort((a, b) => timeOf(a) - timeOf(b)).reverse()) stack.push(next);
  }
  return rows;
}

/** A line that only opens or closes a span says nothing that the span's own row does not. */
export const isMessage = ({ kind, error }: TraceEvent): boolean => !kind || (!!error && error.basis !== "status");

export interface RowOptions {
  lines: LineMode;
  isFolded(span: Span): boolean;
  /** It shows whatever is folded or left out. */
  selected?: Row;
}

export function shownRows(rows: Row[], { tree }: RequestModel, { lines, isFolded, selected }: RowOptions): ShownRow[] {
  const opened = new Set<Span>();
  const holder = selected && (selected.line ? selected.span : tree.parentOf(selected.span));
  for (let span = holder; span; span = tree.parentOf(span)) opened.add(span);

  const shown: ShownRow[] = [];
  let folded: ShownRow | undefined;
  for (const row of rows) {
    if (row.line && row !== selected && lines !== "all" && (lines === "none" || !isMessage(row.line))) continue;
    const last = shown.at(-1);
    if (last && row.depth > last.depth) last.expanded = last !== folded;
    if (folded && row.depth > folded.depth) {
      folded.hidesFailure ||= !row.line && row.span.failed;
      continue;
    }
    shown.push({ ...row });
    folded = !row.line && isFolded(row.span) && !opened.has(row.span) ? shown.at(-1) : undefined;
  }
  return shown;
}

/** All that find looks through, in lower case. */
export function searchTextOf({ span, line }: Row): string {
  const parts = line
    ? [line.level, line.message, line.error?.stack, ...Object.entries(line.fields).map((field) => field.join(":"))]
    : [span.service, span.name, span.path, span.peer, span.host, span.status];
  return parts.join(" ").toLowerCase();
}
