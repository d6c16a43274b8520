import { clamp } from "@/lib/util/numbers";
import { best, groupBy } from "@/lib/event/collections";
import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import { NO_TOPOLOGY, shiftOf, zoneOffsetOf, type ClockShift, type Topology } from "./topology/topology";
import { endOf, type Correction, type Line, type Span, type Timeline } from "./timeline";
import { byStart, SECOND, wasAnswered, type Draft, type Entry } from "./visits/draft";
import { nestByLikelihood, nestByRecords } from "./nest/nest";
import { isUnhandled } from "./visits/threads";
import { serversOf } from "./visits/visits";
import { inferDroppedRequests, place } from "./nest/place";

/** Every service's requests, not yet nested. */
export function draftServers(events: LogEvent[], shifts: ClockShift[]): Draft[] {
  const entries = [...new Map(events.map((event) => [event.id, event])).values()]
    .map((event): Entry => ({ event, at: event.time + shiftOf(event, shifts) }))
    .sort((a, b) => a.at - b.at || oldestFirst(a.event, b.event));
  const services = [...groupBy(entries, ({ event }) => event.service).values()];
  return services.flatMap((own, index) => serversOf(own, () => services.slice(0, index).flat()));
}

function depthFirst(servers: Draft[]): Draft[] {
  const ordered: Draft[] = [];
  const stack = servers.filter(({ parent }) => !parent).sort(byStart);
  stack.reverse();
  for (let draft = stack.pop(); draft; draft = stack.pop()) {
    ordered.push(draft);
    for (const child of draft.children.toSorted(byStart).reverse()) stack.push(child);
  }
  return ordered;
}

function hasFailed(draft: Draft): boolean {
  const { kind, status, unconnected, parent, entries, record } = draft;
  if (status !== undefined) return status >= 500;
  if (kind === "attempt") return unconnected === true;
  if (draft.unfinished) return parent !== undefined && parent.kind !== "server" && hasFailed(parent);
  const { level, error, fields } = record.event;
  if (kind === "client") return isFailureLevel(level) || !!error || /err|timeout/.test(String(fields.event));
  // An error that more work follows was dealt with.
  const last = entries.findLast(({ event }) => !event.kind)?.event;
  return entries.some(
    ({ event }) => (event === last || event.kind || isUnhandled(event)) && isFailureLevel(event.level),
  );
}

const TELLING = { stack: 3, message: 2, status: 1 };

function errorOf({ entries }: Draft): Span["error"] {
  const errors = entries.flatMap(({ event }) => event.error ?? []);
  const error = best(errors, ({ basis }) => TELLING[basis]);
  return error && { hash: error.hash, type: error.type, message: error.message?.slice(0, 500) };
}

const toMicrosecond = (ms: number): number => Math.round(ms * 1000) / 1000;

function spanOf(draft: Draft): Span {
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
    start: toMicrosecond(draft.start),
    durationMs: toMicrosecond(draft.durationMs),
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
function momentWithin({ event, at }: Entry, draft: Draft): number {
  if (event.kind) return event.kind.endsWith("-start") ? draft.start : endOf(draft);
  // A proxy complains when a try breaks off.
  const broken = draft.children.filter((child) => child.kind === "attempt" && !wasAnswered(child)).map(endOf);
  return (
    broken.find((end) => end >= at && end < at + SECOND) ?? clamp(clamp(at, draft.start, endOf(draft)), at, at + SECOND)
  );
}

function lineOf(entry: Entry, draft: Draft): Line {
  const { event } = entry;
  const at = event.span?.coarse ? toMicrosecond(momentWithin(entry, draft)) : entry.at;
  return { event, spanId: draft.id, at, shiftMs: entry.at - event.time || undefined };
}

function correctionsOf(lines: Line[]): Correction[] {
  const moved = lines.filter(({ shiftMs }) => shiftMs).sort((a, b) => a.event.service.localeCompare(b.event.service));
  return [...groupBy(moved, ({ event, shiftMs }) => `${shiftMs} ${event.service}`).values()].map((group) => {
    const { event, shiftMs = 0 } = group[0]!;
    const sources = [...new Set(group.map((line) => line.event.source))];
    return { service: event.service, sources, shiftMs, zone: zoneOffsetOf(shiftMs) !== undefined };
  });
}

/** The spans that the lines of one id tell of. The lines may come in any order. */
export function buildTimeline(events: LogEvent[], topology: Topology = NO_TOPOLOGY): Timeline {
  const servers = draftServers(events, topology.shifts);
  nestByRecords(servers, topology, true);
  nestByLikelihood(servers, topology);
  for (const server of servers) inferDroppedRequests(server, topology);
  place(depthFirst(servers));

  const drafts = depthFirst(servers);
  const lines = drafts
    .flatMap((draft) => draft.entries.map((entry) => lineOf(entry, draft)))
    .sort((a, b) => a.at - b.at || oldestFirst(a.event, b.event));
  return { spans: drafts.map(spanOf), lines, corrections: correctionsOf(lines) };
}
