import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import { SECOND_MS } from "@/lib/time/units";
import { depthFirst, groupsOf, maxBy } from "@/lib/util/collections";
import { clamp } from "@/lib/util/numbers";
import { nestByLikelihood, nestByRecords } from "./nest/nest";
import { inferDroppedRequests, placeSpans } from "./nest/place";
import { endOf, type ClockCorrection, type Span, type Timeline, type TimelineLine } from "./timeline";
import { NO_TOPOLOGY, shiftOf, zoneOffsetOf, type ClockShift, type Topology } from "./topology/topology";
import type { CorrectedLine, DraftSpan } from "./visits/draft";
import { isUnhandledException } from "./visits/threads";
import { byStart, gotResponse } from "./visits/timing";
import { visitsOfService } from "./visits/visits";

/** The visits of one request to every service, not yet nested. */
export function draftVisits(events: LogEvent[], shifts: ClockShift[]): DraftSpan[] {
  const lines = [...new Map(events.map((event) => [event.id, event])).values()]
    .map((event): CorrectedLine => ({ event, at: event.time + shiftOf(event, shifts) }))
    .sort((a, b) => a.at - b.at || oldestFirst(a.event, b.event));
  const services = groupsOf(lines, ({ event }) => event.service);
  return services.flatMap((own, index) => visitsOfService(own, () => services.slice(0, index).flat()));
}

function inTreeOrder(visits: DraftSpan[]): DraftSpan[] {
  const roots = visits.filter(({ parent }) => !parent).sort(byStart);
  return depthFirst(roots, ({ children }) => children.toSorted(byStart));
}

function hasFailed(draft: DraftSpan): boolean {
  const { kind, status, unconnected, parent, lines, record } = draft;
  if (status !== undefined) return status >= 500;
  if (kind === "attempt") return unconnected === true;
  if (draft.unfinished) return parent !== undefined && parent.kind !== "server" && hasFailed(parent);
  const { level, error, fields } = record.event;
  if (kind === "client") return isFailureLevel(level) || !!error || /err|timeout/.test(String(fields.event));
  // An error that further lines follow was handled, unless it is on a request line or reported as unhandled.
  const last = lines.findLast(({ event }) => !event.kind)?.event;
  return lines.some(
    ({ event }) => (event === last || event.kind || isUnhandledException(event)) && isFailureLevel(event.level),
  );
}

const ERROR_BASIS_RANK = { stack: 3, message: 2, status: 1 };

function errorOf({ lines }: DraftSpan): Span["error"] {
  const errors = lines.flatMap(({ event }) => event.error ?? []);
  const error = maxBy(errors, ({ basis }) => ERROR_BASIS_RANK[basis]);
  return error && { hash: error.hash, type: error.type, message: error.message?.slice(0, 500) };
}

const roundToMicrosecond = (ms: number): number => Math.round(ms * 1000) / 1000;

function spanOf(draft: DraftSpan): Span {
  const { id, kind, service, status, method, route, record, evidence } = draft;
  const peer = kind === "server" ? undefined : (draft.peerName ?? draft.address);
  const request = [method, route].filter(Boolean).join(" ");
  const fallbackName = kind !== "server" ? "call" : draft.job ? "scheduled job" : "request";
  const hasOwnRecord = record.event.service === service;
  return {
    id,
    parentId: draft.parent?.id ?? null,
    service,
    kind,
    name: kind === "attempt" ? (peer ?? "upstream") : request || (peer ?? fallbackName),
    start: roundToMicrosecond(draft.start),
    durationMs: roundToMicrosecond(draft.durationMs),
    durationUnknown: (!draft.timed && !draft.durationMs) || undefined,
    job: draft.job || undefined,
    failed: hasFailed(draft),
    status,
    method,
    route,
    peer,
    evidence,
    path: draft.path?.slice(0, 2000),
    host: hasOwnRecord ? record.event.host : undefined,
    unfinished: draft.unfinished || undefined,
    unconnected: draft.unconnected,
    inferred: draft.inferred.size ? [...draft.inferred] : undefined,
    shiftMs: (hasOwnRecord && record.at - record.event.time) || undefined,
    error: errorOf(draft),
  };
}

/** Estimates the exact time of a line that has only whole seconds, from the span that holds it. */
function estimateLineTime({ event, at }: CorrectedLine, draft: DraftSpan): number {
  if (event.kind) return event.kind.endsWith("-start") ? draft.start : endOf(draft);
  // A proxy logs an error at the moment when an attempt breaks off.
  const broken = draft.children.filter((child) => child.kind === "attempt" && !gotResponse(child)).map(endOf);
  const inSecond = broken.find((end) => end >= at && end < at + SECOND_MS);
  return inSecond ?? clamp(clamp(at, draft.start, endOf(draft)), at, at + SECOND_MS);
}

function lineOf(line: CorrectedLine, draft: DraftSpan): TimelineLine {
  const { event } = line;
  const at = event.span?.coarse ? roundToMicrosecond(estimateLineTime(line, draft)) : line.at;
  return { event, spanId: draft.id, at, shiftMs: line.at - event.time || undefined };
}

function correctionsOf(lines: TimelineLine[]): ClockCorrection[] {
  const moved = lines.filter(({ shiftMs }) => shiftMs).sort((a, b) => a.event.service.localeCompare(b.event.service));
  return groupsOf(moved, ({ event, shiftMs }) => `${shiftMs} ${event.service}`).map((group) => {
    const { event, shiftMs = 0 } = group[0]!;
    const sources = [...new Set(group.map((line) => line.event.source))];
    return { service: event.service, sources, shiftMs, zone: zoneOffsetOf(shiftMs) !== undefined };
  });
}

/** Builds the timeline of the lines of one id, which may come in any order. */
export function buildTimeline(events: LogEvent[], topology: Topology = NO_TOPOLOGY): Timeline {
  const visits = draftVisits(events, topology.shifts);
  nestByRecords(visits, topology, true);
  nestByLikelihood(visits, topology);
  for (const visit of visits) inferDroppedRequests(visit, topology);
  placeSpans(inTreeOrder(visits));

  const drafts = inTreeOrder(visits);
  const lines = drafts
    .flatMap((draft) => draft.lines.map((line) => lineOf(line, draft)))
    .sort((a, b) => a.at - b.at || oldestFirst(a.event, b.event));
  return { spans: drafts.map(spanOf), lines, corrections: correctionsOf(lines) };
}
