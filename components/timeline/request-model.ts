import { endOf, type Span } from "@/lib/requests/timeline";
import { HOUR_MS, MINUTE_MS } from "@/lib/time/units";
import { criticalPath, mainRoot, treeOf, type CriticalPathSection, type SpanTree } from "@/lib/timelines/span-tree";
import type { UsualDurations } from "@/lib/timelines/surroundings";
import type { TraceEvent } from "@/lib/timelines/trace";
import { groupBy } from "@/lib/util/collections";

/** One request, and everything that the page derives from it. */
export interface RequestModel {
  spans: Span[];
  events: TraceEvent[];
  tree: SpanTree;
  root: Span;
  /** The earliest time of any span or line, and the time from there to the latest. */
  start: number;
  extentMs: number;
  linesOf(span: Span): TraceEvent[];
  criticalOf(span: Span): CriticalPathSection[];
}

/** The request that a page shows. */
export interface ShownRequest {
  model: RequestModel;
  /** Which of the requests that used the id this is, from 0. */
  index: number;
  usual: UsualDurations;
  /** A snapshot's viewer may have no login, so a snapshot links to no other page. */
  isSnapshot?: boolean;
}

/** `allEvents` may have other requests' lines too. `raw` undoes the clock corrections. */
export function modelOf(corrected: Span[], allEvents: TraceEvent[], raw = false): RequestModel {
  const spans = raw ? corrected.map((span) => ({ ...span, start: span.start - (span.shiftMs ?? 0) })) : corrected;
  const tree = treeOf(spans);
  const own = allEvents.filter(({ spanId }) => tree.byId.has(spanId));
  const events = raw ? own.map((event) => ({ ...event, at: event.at - (event.shiftMs ?? 0) })) : own;
  let [start, end] = [Infinity, -Infinity];
  for (const span of spans) [start, end] = [Math.min(start, span.start), Math.max(end, endOf(span))];
  for (const { at } of events) [start, end] = [Math.min(start, at), Math.max(end, at)];
  const lines = groupBy(events, ({ spanId }) => spanId);
  const sections = tree.roots.flatMap((root) => criticalPath(tree, root));
  const critical = groupBy(sections, ({ span }) => span.id);
  return {
    ...{ spans, events, tree, start },
    root: mainRoot(tree),
    extentMs: Math.max(1, end - start),
    linesOf: ({ id }) => lines.get(id) ?? [],
    criticalOf: ({ id }) => critical.get(id) ?? [],
  };
}

/** The id that was asked for, followed by the request's other ids. */
export function idsOf(asked: string, { events }: RequestModel): string[] {
  const others = events.flatMap(({ traceId, otherId }) => [traceId ?? [], otherId ?? []].flat());
  return [...new Set([asked, ...others.filter((id) => id.toLowerCase() !== asked.toLowerCase())])];
}

/** The hour around the request, for links to other pages. */
export function linkRangeOf({ root }: RequestModel): { from: string; to: string } {
  const minute = Math.floor((root.start - (root.shiftMs ?? 0)) / MINUTE_MS) * MINUTE_MS;
  return { from: new Date(minute - HOUR_MS / 2).toISOString(), to: new Date(minute + HOUR_MS / 2).toISOString() };
}
