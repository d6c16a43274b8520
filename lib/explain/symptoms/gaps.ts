import { endOf } from "@/lib/requests/timeline";
import type { Template } from "@/lib/requests/topology/templates";
import { rootsOf, type SpanNode, type TracedRequest } from "../sample/traced-request";

/** A time that the logs give for a request: that of a line, or the start or end of a span. */
export interface Checkpoint {
  at: number;
  node: SpanNode;
  what: Template | "start" | "end";
}

/** The time from one checkpoint to the next, in which the request wrote nothing. */
export interface Gap {
  from: Checkpoint;
  to: Checkpoint;
  /** The innermost span that contains both checkpoints. */
  node: SpanNode;
  ms: number;
  request: TracedRequest;
}

type Interval = [first: Checkpoint, last: Checkpoint];
type AddGap = (from: Checkpoint, to: Checkpoint, node: SpanNode) => void;

/** Times are rounded, so a call can seem to end just after what follows it. */
const ROUNDING_MS = 2;

/** Whether a line states the span's duration, so that it did not have to be inferred. */
export const hasLoggedDuration = ({ span }: SpanNode): boolean =>
  !span.unfinished && !span.durationUnknown && !span.inferred?.some((fact) => fact === "span" || fact === "duration");

/** Adds the gaps between intervals, and returns the interval that covers them. Overlapping ones have no gap. */
function addGapsBetween(intervals: Interval[], node: SpanNode, add: AddGap): Interval {
  let [first, last] = intervals[0]!;
  for (const [from, to] of intervals.slice(1)) {
    if (from.at >= last.at - ROUNDING_MS) add(last, from, node);
    if (from.at < first.at) first = from;
    if (to.at >= last.at - ROUNDING_MS) last = to;
  }
  return [first, last];
}

const byStart = ([a]: Interval, [b]: Interval): number => a.at - b.at;

function addGapsWithin(node: SpanNode, add: AddGap): Interval {
  const instant = (at: number, what: Checkpoint["what"]): Interval => {
    const checkpoint = { at, node, what };
    return [checkpoint, checkpoint];
  };
  const inside = [
    ...node.lines.filter(({ event }) => !event.span?.coarse).map(({ at, template }) => instant(at, template)),
    ...node.children.map((child) => addGapsWithin(child, add)),
  ].sort(byStart);
  if (inside.length && !hasLoggedDuration(node)) return addGapsBetween(inside, node, add);
  const [start, end] = [instant(node.span.start, "start"), instant(endOf(node.span), "end")];
  addGapsBetween([start, ...inside, end], node, add);
  return [start[0], end[0]];
}

/** Every gap of a request: those within each visit, and those on the way into and out of it. */
export function gapsOf(request: TracedRequest): Gap[] {
  const gaps: Gap[] = [];
  const add: AddGap = (from, to, node) => gaps.push({ from, to, node, request, ms: Math.max(0, to.at - from.at) });
  for (const root of rootsOf(request)) addGapsWithin(root, add);
  return gaps;
}
