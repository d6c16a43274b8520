import type { LogEvent } from "@/lib/event/event";
import { SECOND_MS } from "@/lib/time/units";
import { maxBy } from "@/lib/util/collections";
import { numberOf } from "@/lib/util/numbers";
import { endOf } from "../timeline";
import { addChild, createDraft, isInferred, type CorrectedLine, type DraftSpan } from "./draft";
import { agree, differ, inOtherProcess } from "./matching";
import { recordedSpans } from "./recorded-spans";
import { statementOf } from "./statement";
import { isJobLine, isUnhandledException, MAX_THREAD_SILENCE_MS, onOtherServletThread, poolThreadOf } from "./threads";
import { gapBetween, latestEnd, MAX_REQUEST_GAP_MS, nearestTo } from "./timing";

const LOGGING_DELAY_MS = 5;

/** Whether two lines come from different processes or servlet threads, and so from different visits. */
const ranApart = (a: LogEvent, b: LogEvent): boolean => inOtherProcess(a, b) || onOtherServletThread(a, b);

/** How long the request had been running, which some loggers put on every line. */
function requestAgeMs({ fields }: LogEvent): number | undefined {
  const nanoseconds = numberOf(fields.reqLife);
  return nanoseconds === undefined ? numberOf(fields.sinceStartMs) : nanoseconds / 1e6;
}

/** How well a line fits a visit to its own service; minus infinity if it cannot belong to it. */
function lineScore({ event, at }: CorrectedLine, visit: DraftSpan): number {
  const { spanId, parentSpanId, seq, coarse } = event.span ?? {};
  if (agree(spanId, visit.spanId)) return 1000;
  if (agree(parentSpanId, visit.spanId)) return 900;
  if (ranApart(event, visit.record.event)) return -Infinity;
  // A line adopted by its thread goes to that thread's latest visit, however long ago the visit last logged.
  if (event.adopted === "thread" && agree(poolThreadOf(event), poolThreadOf(visit.record.event)) && at >= visit.start) {
    return 800 - (at - visit.start) / 1e6;
  }
  const gap = gapBetween(at, at + (coarse ? SECOND_MS : 0), visit.start, latestEnd(visit));
  const open = !visit.timed && at >= visit.start;
  const outside = gap > LOGGING_DELAY_MS;
  const otherHop = differ(seq, visit.seq) || differ(spanId, visit.spanId);
  if (otherHop && (outside || isInferred(visit))) return -Infinity;
  if (gap > MAX_REQUEST_GAP_MS && !(open && visit.hasOpeningLine)) return -Infinity;

  let score = open ? -1 - gap / MAX_REQUEST_GAP_MS : -Math.log2(1 + gap);
  if (agree(seq, visit.seq)) score += 8;
  if (!event.kind && agree(event.http?.path, visit.path)) score += 4;
  const age = requestAgeMs(event);
  if (age !== undefined && Math.abs(at - age - visit.start) <= LOGGING_DELAY_MS + visit.slackMs) score += 8;
  // Of two overlapping visits the later wins, since the earlier is usually one that its caller gave up on.
  return score - Math.abs(at - visit.start) / 1e7;
}

/** Begins a visit that has no request line, from the first of its ordinary lines or calls. */
function inferVisit(line: CorrectedLine): DraftSpan {
  const { id, kind, http, span = {} } = line.event;
  const age = requestAgeMs(line.event) ?? 0;
  return createDraft("server", line, {
    ...(!kind && { ...http, status: undefined }),
    id: `${id}.0`,
    start: line.at - age,
    durationMs: age,
    slackMs: span.coarse ? SECOND_MS : 0,
    seq: span.seq,
    spanId: span.spanId,
    parentSpanId: span.parentSpanId,
    job: isJobLine(line.event),
    inferred: new Set(["span"]),
  });
}

function extendToCover(visit: DraftSpan, from: number, to: number): void {
  if (visit.timed || (visit.slackMs && !isInferred(visit))) return;
  const end = Math.max(endOf(visit), to);
  if (!visit.hasOpeningLine) visit.start = Math.min(visit.start, from);
  visit.durationMs = end - visit.start;
}

/** Adds a line to a visit, along with the ids that its access-log record often lacks. */
function addLine(visit: DraftSpan, line: CorrectedLine): void {
  const { seq, spanId, parentSpanId } = line.event.span ?? {};
  visit.lines.push(line);
  visit.seq ??= seq;
  visit.spanId ??= spanId;
  if (!differ(spanId, visit.spanId)) visit.parentSpanId ??= parentSpanId;
}

const lastLine = ({ lines, record }: DraftSpan): CorrectedLine => lines.at(-1) ?? record;

/** Whether a visit that only its span id sets apart is really an inner span of a visit that began before it. */
function isInnerSpanOf(inner: DraftSpan, outer: DraftSpan): boolean {
  const [first, last] = [inner.record, lastLine(outer)];
  if (ranApart(first.event, last.event)) return false;
  if (isUnhandledException(first.event)) {
    return !isUnhandledException(last.event) && first.at - last.at <= MAX_THREAD_SILENCE_MS;
  }
  // If the same thread logs under the outer span id again afterwards, it never left the request.
  const thread = poolThreadOf(first.event);
  const onThread = ({ event }: CorrectedLine): boolean => agree(thread, poolThreadOf(event));
  return onThread(outer.record) && onThread(last) && last.at > lastLine(inner).at;
}

/**
 * Without span ids, a second visit shows as a repeat of the first visit's first statement after a line of a caller.
 * If no caller logged in between, the repeat may just as well be a loop.
 */
function startsNewVisit(line: CorrectedLine, visit: DraftSpan, callersLines: () => CorrectedLine[]): boolean {
  if (visit.spanId !== undefined || statementOf(line.event) !== statementOf(visit.record.event)) return false;
  const last = lastLine(visit);
  if (line.event.span?.coarse || last.at === line.at) return false;
  return callersLines().some(({ at, event }) => at >= last.at && at <= line.at && !event.span?.coarse);
}

function mergeInnerSpans(inferred: DraftSpan[]): DraftSpan[] {
  const kept: DraftSpan[] = [];
  for (const visit of inferred) {
    const outer = nearestTo(kept, visit.start).findLast((earlier) => isInnerSpanOf(visit, earlier));
    if (!outer) {
      kept.push(visit);
      continue;
    }
    outer.lines = [...outer.lines, ...visit.lines].sort((a, b) => a.at - b.at);
    for (const call of visit.children) addChild(outer, call);
    extendToCover(outer, visit.start, endOf(visit));
  }
  return kept;
}

/** Divides all of one service's lines among visits. `callersLines` are those of the services reached earlier. */
export function visitsOfService(lines: CorrectedLine[], callersLines: () => CorrectedLine[]): DraftSpan[] {
  const recorded = recordedSpans("server", lines);
  const inferred: DraftSpan[] = [];
  const bySpanId = new Map(recorded.map((visit) => [visit.spanId, visit]));
  const ownerOf = (line: CorrectedLine): DraftSpan => {
    const { spanId } = line.event.span ?? {};
    const candidates = [...nearestTo(recorded, line.at), ...nearestTo(inferred, line.at)];
    const known = (spanId && bySpanId.get(spanId)) || maxBy(candidates, (visit) => lineScore(line, visit));
    if (known && !(isInferred(known) && startsNewVisit(line, known, callersLines))) return known;
    const visit = inferVisit(line);
    inferred.push(visit);
    bySpanId.set(visit.spanId, visit);
    return visit;
  };

  const calls = new Map(recordedSpans("client", lines).map((call) => [call.lines.at(-1)!, call]));
  for (const line of lines) {
    const call = calls.get(line);
    if (line.event.kind && !call) continue;
    const owner = ownerOf(line);
    if (call) addChild(owner, call);
    else addLine(owner, line);
    extendToCover(owner, call?.start ?? line.at, call ? endOf(call) : line.at);
  }
  return [...recorded, ...mergeInnerSpans(inferred)];
}
