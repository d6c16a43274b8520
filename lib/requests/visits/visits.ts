import { maxBy } from "@/lib/util/collections";
import { numberOf } from "@/lib/util/numbers";
import type { LogEvent } from "@/lib/event/event";
import {
  addChild,
  agree,
  differ,
  createDraft,
  gapBetween,
  latestEnd,
  nearestTo,
  fromDifferentProcesses,
  MAX_REQUEST_GAP_MS,
  SECOND,
  type DraftSpan,
  type CorrectedLine,
} from "./draft";
import { isJobLine } from "./jobs";
import { recordedSpans } from "./recorded-spans";
import { startsNewVisit, isInnerSpanOf } from "./regroup";
import { onDifferentServletThreads, poolThreadOf } from "./threads";

const LOGGING_DELAY_MS = 5;

/** Some loggers put on every line how long its request has run. */
function requestAgeMs({ fields }: LogEvent): number | undefined {
  const nanoseconds = numberOf(fields.reqLife);
  return nanoseconds === undefined ? numberOf(fields.sinceStartMs) : nanoseconds / 1e6;
}

/** How well a line fits a request of its own service; minus infinity when it cannot belong to it. */
function lineScore({ event, at }: CorrectedLine, server: DraftSpan): number {
  const { spanId, parentSpanId, seq, coarse } = event.span ?? {};
  if (agree(spanId, server.spanId)) return 1000;
  if (agree(parentSpanId, server.spanId)) return 900;
  if (fromDifferentProcesses(event, server.record.event) || onDifferentServletThreads(event, server.record.event))
    return -Infinity;
  // The thread's latest visit, however long it has been silent.
  if (
    event.adopted === "thread" &&
    agree(poolThreadOf(event), poolThreadOf(server.record.event)) &&
    at >= server.start
  ) {
    return 800 - (at - server.start) / 1e6;
  }
  const gap = gapBetween(at, at + (coarse ? SECOND : 0), server.start, latestEnd(server));
  const open = !server.timed && at >= server.start;
  const outside = gap > LOGGING_DELAY_MS;
  const otherHop = differ(seq, server.seq) || differ(spanId, server.spanId);
  if (otherHop && (outside || server.inferred.has("span"))) return -Infinity;
  if (gap > MAX_REQUEST_GAP_MS && !(open && server.hasOpeningLine)) return -Infinity;

  let score = open ? -1 - gap / MAX_REQUEST_GAP_MS : -Math.log2(1 + gap);
  if (agree(seq, server.seq)) score += 8;
  if (!event.kind && agree(event.http?.path, server.path)) score += 4;
  const age = requestAgeMs(event);
  if (age !== undefined && Math.abs(at - age - server.start) <= LOGGING_DELAY_MS + server.play) score += 8;
  // Of two that overlap, the later: the earlier is most often one that its caller has given up on.
  return score - Math.abs(at - server.start) / 1e7;
}

/** A request that only its ordinary lines or its calls tell of. */
function inferVisit(entry: CorrectedLine): DraftSpan {
  const { id, kind, http, span = {} } = entry.event;
  const age = requestAgeMs(entry.event) ?? 0;
  return createDraft("server", entry, {
    ...(!kind && { ...http, status: undefined }),
    id: `${id}.0`,
    start: entry.at - age,
    durationMs: age,
    play: span.coarse ? SECOND : 0,
    seq: span.seq,
    spanId: span.spanId,
    parentSpanId: span.parentSpanId,
    job: isJobLine(entry.event),
    inferred: new Set(["span"]),
  });
}

function extendToCover(server: DraftSpan, from: number, to: number): void {
  if (server.timed || (server.play && !server.inferred.has("span"))) return;
  const end = Math.max(server.start + server.durationMs, to);
  if (!server.hasOpeningLine) server.start = Math.min(server.start, from);
  server.durationMs = end - server.start;
}

/** An access line often lacks the ids that the application's own lines have. */
function addLine(server: DraftSpan, entry: CorrectedLine): void {
  const { seq, spanId, parentSpanId } = entry.event.span ?? {};
  server.entries.push(entry);
  server.seq ??= seq;
  server.spanId ??= spanId;
  if (!differ(spanId, server.spanId)) server.parentSpanId ??= parentSpanId;
}

/** Joins each visit that is only an inner span of another to that one. */
function mergeInnerSpans(inferred: DraftSpan[]): DraftSpan[] {
  const kept: DraftSpan[] = [];
  for (const visit of inferred) {
    const outer = nearestTo(kept, visit.start).findLast((earlier) => isInnerSpanOf(visit, earlier));
    if (!outer) {
      kept.push(visit);
      continue;
    }
    outer.entries = [...outer.entries, ...visit.entries].sort((a, b) => a.at - b.at);
    for (const call of visit.children) addChild(outer, call);
    extendToCover(outer, visit.start, visit.start + visit.durationMs);
  }
  return kept;
}

/**
 * The visits to one service, each holding its lines, calls and tries. No line is left over.
 * `callersLines` are those of the services that the request reached earlier.
 */
export function visitsOfService(entries: CorrectedLine[], callersLines: () => CorrectedLine[]): DraftSpan[] {
  const recorded = recordedSpans("server", entries);
  const inferred: DraftSpan[] = [];
  const bySpanId = new Map(recorded.map((server) => [server.spanId, server]));
  const ownerOf = (entry: CorrectedLine): DraftSpan => {
    const { spanId } = entry.event.span ?? {};
    const candidates = [...nearestTo(recorded, entry.at), ...nearestTo(inferred, entry.at)];
    const known = (spanId && bySpanId.get(spanId)) || maxBy(candidates, (server) => lineScore(entry, server));
    if (known && !(known.inferred.has("span") && startsNewVisit(entry, known, callersLines))) return known;
    const visit = inferVisit(entry);
    inferred.push(visit);
    bySpanId.set(visit.spanId, visit);
    return visit;
  };

  const calls = new Map(recordedSpans("client", entries).map((call) => [call.entries.at(-1)!, call]));
  for (const entry of entries) {
    const call = calls.get(entry);
    if (entry.event.kind && !call) continue;
    const owner = ownerOf(entry);
    if (call) addChild(owner, call);
    else addLine(owner, entry);
    extendToCover(owner, call?.start ?? entry.at, call ? call.start + call.durationMs : entry.at);
  }
  return [...recorded, ...mergeInnerSpans(inferred)];
}
