import { groupBy } from "@/lib/util/collections";
import { criticalPath, mainRoot, treeOf, type CriticalPathSection, type SpanTree } from "@/lib/timelines/span-tree";
import { endOf, type Span } from "@/lib/requests/timeline";
import type { TraceEvent } from "@/lib/timelines/trace";

/** One request with all that the page derives from it. */
export interface RequestModel {
  spans: Span[];
  events: TraceEvent[];
  tree: SpanTree;
  root: Span;
  /** The first moment of any span or line, and the time from there to the last. */
  start: number;
  extentMs: number;
  linesOf(span: Span): TraceEvent[];
  criticalOf(span: Span): CriticalPathSection[];
}

/** `events` may hold other requests' lines too. `raw` undoes the clock corrections. */
export function modelOf(corrected: Span[], allEvents: TraceEvent[], raw = false): RequestModel {
  const spans = raw ? corrected.map((span) => ({ ...span, start: span.start - (span.shiftMs ?? 0) })) : corrected;
  const tree = treeOf(spans);
  const own = allEvents.filter(({ spanId }) => tree.byId.has(spanId));
  const events = raw ? own.map((event) => ({ ...event, at: event.at - (event.shiftMs ?? 0) })) : own;
  let [start, end] = [Infinity, -Infinity];
  for (const span of spans) [start, end] = [Math.min(start, span.start), Math.max(end, endOf(span))];
  for (const { at } of events) [start, end] = [Math.min(start, at), Math.max(end, at)];
  const lines = groupBy(events, ({ spanId }) => spanId);
  const critical = groupBy(
    tree.roots.flatMap((root) => criticalPath(tree, root)),
    ({ span }) => span.id,
  );
  return {
    ...{ spans, events, tree, start },
    root: mainRoot(tree),
    extentMs: Math.max(1, end - start),
    linesOf: ({ id }) => lines.get(id) ?? [],
    criticalOf: ({ id }) => critical.get(id) ?? [],
  };
}

export const criticalTime = (model: RequestModel, span: Span): number =>
  model.criticalOf(span).reduce((sum, { from, to }) => sum + to - from, 0);

/** The id that was asked for, then the request's others. */
export function idsOf(asked: string, { events }: RequestModel): string[] {
  const others = events.flatMap(({ traceId, otherId }) => [traceId ?? [], otherId ?? []].flat());
  return [...new Set([asked, ...others.filter((id) => id.toLowerCase() !== asked.toLowerCase())])];
}

const HALF_HOUR = 1_800_000;

/** A time range for links to other pages. */
export function linkRangeOf({ root }: RequestModel): { from: string; to: string } {
  const minute = Math.floor((root.start - (root.shiftMs ?? 0)) / 60_000) * 60_000;
  return { from: new Date(minute - HALF_HOUR).toISOString(), to: new Date(minute + HALF_HOUR).toISOString() };
}
