import type { Span } from "@/lib/requests/timeline";
import type { TraceEvent } from "@/lib/timelines/trace";
import { depthFirst } from "@/lib/util/collections";
import type { RequestModel } from "../request-model";

export const LINE_MODES = { none: "Spans only", messages: "Messages", all: "All lines" };
export type LineMode = keyof typeof LINE_MODES;

export interface Row {
  /** The id with a prefix, since a span and a line can have the same id. */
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
  const spanRow = (span: Span, depth: number): Row => ({ key: spanKey(span.id), depth, span });
  const roots = tree.roots.map((root) => spanRow(root, 0));
  return depthFirst(roots, (row) => {
    if (row.line) return [];
    const [span, depth] = [row.span, row.depth + 1];
    const lines = linesOf(span).map((line): Row => ({ key: lineKey(line.id), depth, span, line }));
    const children = tree.childrenOf(span).map((child) => spanRow(child, depth));
    return [...lines, ...children].sort((a, b) => timeOf(a) - timeOf(b));
  });
}

/** False for a line that only opens or closes a span, which adds nothing to the span's own row. */
const isMessage = ({ kind, error }: TraceEvent): boolean => !kind || (!!error && error.basis !== "status");

interface RowOptions {
  lines: LineMode;
  isFolded(span: Span): boolean;
  /** The selected row is shown even if it is inside a collapsed span, or `lines` would leave it out. */
  selected?: Row;
}

export function shownRows(rows: Row[], { tree }: RequestModel, { lines, isFolded, selected }: RowOptions): ShownRow[] {
  const forcedOpen = new Set<Span>();
  const container = selected && (selected.line ? selected.span : tree.parentOf(selected.span));
  for (let span = container; span; span = tree.parentOf(span)) forcedOpen.add(span);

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
    folded = !row.line && isFolded(row.span) && !forcedOpen.has(row.span) ? shown.at(-1) : undefined;
  }
  return shown;
}

/** The text of a row that Find searches, in lower case. */
export function searchTextOf({ span, line }: Row): string {
  const parts = line
    ? [line.level, line.message, line.error?.stack, ...Object.entries(line.fields).map((field) => field.join(":"))]
    : [span.service, span.name, span.path, span.peer, span.host, span.status];
  return parts.join(" ").toLowerCase();
}
