import { agree, differ, fromDifferentProcesses, MAX_REQUEST_GAP_MS, type DraftSpan, type CorrectedLine } from "./draft";
import { statementOf } from "./statement";
import { isUnhandledException, onDifferentServletThreads, poolThreadOf } from "./threads";

const lastLine = ({ entries, record }: DraftSpan): CorrectedLine => entries.at(-1) ?? record;

/** Whether a visit that only its span id sets apart is in truth a part of one that began before it. */
export function isInnerSpanOf(inner: DraftSpan, outer: DraftSpan): boolean {
  const [first, last] = [inner.record, lastLine(outer)];
  if (fromDifferentProcesses(first.event, last.event) || onDifferentServletThreads(first.event, last.event))
    return false;
  if (isUnhandledException(first.event))
    return !isUnhandledException(last.event) && first.at - last.at <= 4 * MAX_REQUEST_GAP_MS;
  // A thread that comes back to the outer span never left the request.
  const worker = poolThreadOf(first.event);
  const end = lastLine(inner).at;
  return agree(worker, poolThreadOf(outer.record.event)) && agree(worker, poolThreadOf(last.event)) && last.at > end;
}

/**
 * With no span ids, a second visit shows as the first one's opening line again, after a line of a service that was
 * there before it. Without such a line between, it may as well be a loop.
 */
export function startsNewVisit(entry: CorrectedLine, visit: DraftSpan, callersLines: () => CorrectedLine[]): boolean {
  if (visit.spanId !== undefined || differ(statementOf(entry.event), statementOf(visit.record.event))) return false;
  const last = lastLine(visit);
  if (entry.event.span?.coarse || last.at === entry.at) return false;
  return callersLines().some(({ at, event }) => at >= last.at && at <= entry.at && !event.span?.coarse);
}
