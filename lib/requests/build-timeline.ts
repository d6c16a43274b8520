import { clamp } from "@/lib/util/numbers";
import { maxBy, groupBy } from "@/lib/util/collections";
import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import { NO_TOPOLOGY, shiftOf, zoneOffsetOf, type ClockShift, type Topology } from "./topology/topology";
import { endOf, type ClockCorrection, type TimelineLine, type Span, type Timeline } from "./timeline";
import { byStart, SECOND, gotResponse, type DraftSpan, type CorrectedLine } from "./visits/draft";
import { nestByLikelihood, nestByRecords } from "./nest/nest";
import { isUnhandledException } from "./visits/threads";
import { visitsOfService } from "./visits/visits";
import { inferDroppedRequests, placeSpans } from "./nest/place";

/** Every service's requests, not yet nested. */
export function draftVisits(events: LogEvent[], shifts: ClockShift[]): DraftSpan[] {
  const entries = [...new Map(events.map((event) => [event.id, event])).values()]
    .map((event): CorrectedLine => ({ event, at: event.time + shiftOf(event, shifts) }))
    .sort((a, b) => a.at - b.at || oldestFirst(a.event, b.event));
  const services = [...groupBy(entries, ({ event }) => event.service).values()];
  return services.flatMap((own, index) => visitsOfService(own, () => services.slice(0, index).flat()));
}

function depthFirst(servers: DraftSpan[]): DraftSpan[] {
  const ordered: DraftSpan[] = [];
  const stack = servers.filter(({ parent }) => !parent).sort(byStart);
  stack.reverse();
  for (let draft = stack.pop(); draft; draft = stack.pop()) {
    ordered.push(draft);
    for (const child of draft.children.toSorted(byStart).reverse()) stack.push(child);
  }
  return ordered;
}

function hasFailed(draft: DraftSpan): boolean {
  const { kind, status, unconnected, parent, entries, record } = draft;
  if (status !== undefined) return status >= 500;
  if (kind === "attempt") return unconnected === true;
  if (draft.unfinished) return parent !== undefined && parent.kind !== "server" && hasFailed(parent);
  const { level, error, fields } = record.event;
  if (kind === "client") return isFailureLevel(level) || !!error || /err|timeout/.test(String(fields.event));
  // An error that more work follows was dealt with.
  const last = entries.findLast(({ event }) => !event.kind)?.event;
  return entries.some(
    ({ event }) => (event === last || event.kind || isUnhandledException(event)) && isFailureLevel(event.level),
  );
}

const ERROR_BASIS_RANK = { stack: 3, message: 2, status: 1 };

function errorOf({ entries }: DraftSpan): Span["error"] {
  const errors = entries.flatMap(({ event }) => event.error ?? []);
  const error = maxBy(errors, ({ basis }) => ERROR_BASIS_RANK[basis]);
  return error && { hash: error.hash, type: error.type, message: error.message?.slice(0, 500) };
}

const roundToMicrosecond = (ms: number): number => Math.round(ms * 1000) / 1000;

function spanOf(draft: DraftSpan): Span {
  const { id, kind, service, status, method, route, record, evidence } = draft;
  const peer = kind === "server" ? undefined : (draft.peerName ?? draft.address);
  const request = [method, route].filter(Boolean).join(" ");
  const own = record.event.service === service;
  return {
    id,
    parentId: draft.parent?.id ?? null,
    service,
    kind,
    name:
      kind === "attempt"
        ? (peer ?? "upstream")
        : request || (peer ?? (kind !== "server" ? "call" : draft.job ? "scheduled job" : "request")),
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
    host: own ? record.event.host : undefined,
    unfinished: draft.unfinished || undefined,
    unconnected: draft.unconnected,
    inferred: draft.inferred.size ? [...draft.inferred] : undefined,
    shiftMs: (own && record.at - record.event.time) || undefined,
    error: errorOf(draft),
  };
}

/** Where its span says that a line with only a whole second was written. */
function estimateLineTime({ event, at }: CorrectedLine, draft: DraftSpan): number {
  if (event.kind) return event.kind.endsWith("-start") ? draft.start : endOf(draft);
  // A proxy complains when a try breaks off.
  const broken = draft.children.filter((child) => child.kind === "attempt" && !gotResponse(child)).map(endOf);
  return (
    broken.find((end) => end >= at && end < at + SECOND) ?? clamp(clamp(at, draft.start, endOf(draft)), at, at + SECOND)
  );
}

function lineOf(entry: CorrectedLine, draft: DraftSpan): TimelineLine {
  const { event } = entry;
  const at = event.span?.coarse ? roundToMicrosecond(estimateLineTime(entry, draft)) : entry.at;
  return { event, spanId: draft.id, at, shiftMs: entry.at - event.time || undefined };
}

function correctionsOf(lines: TimelineLine[]): ClockCorrection[] {
  const moved = lines.filter(({ shiftMs }) => shiftMs).sort((a, b) => a.event.service.localeCompare(b.event.service));
  return [...groupBy(moved, ({ event, shiftMs }) => `${shiftMs} ${event.service}`).values()].map((group) => {
    const { event, shiftMs = 0 } = group[0]!;
    const sources = [...new Set(group.map((line) => line.event.source))];
    return { service: event.service, sources, shiftMs, zone: zoneOffsetOf(shiftMs) !== undefined };
  });
}

/** The spans that the lines of one id tell of. The lines may come in any order. */
export function buildTimeline(events: LogEvent[], topology: Topology = NO_TOPOLOGY): Timeline {
  const servers = draftVisits(events, topology.shifts);
  nestByRecords(servers, topology, true);
  nestByLikelihood(servers, topology);
  for (const server of servers) inferDroppedRequests(server, topology);
  placeSpans(depthFirst(servers));

  const drafts = depthFirst(servers);
  const lines = drafts
    .flatMap((draft) => draft.entries.map((entry) => lineOf(entry, draft)))
    .sort((a, b) => a.at - b.at || oldestFirst(a.event, b.event));
  return { spans: drafts.map(spanOf), lines, corrections: correctionsOf(lines) };
}
