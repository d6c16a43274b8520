import { maxBy } from "@/lib/util/collections";
import { endOf } from "../timeline";
import { endpointOf } from "../topology/topology";
import { isInferred, isInSubtree, type CorrectedLine, type DraftSpan } from "../visits/draft";
import { statementOf } from "../visits/statement";
import { latestEnd, latestStart, MAX_REQUEST_GAP_MS, mayContain, nearestTo } from "../visits/timing";
import { callTo } from "./match-upstreams";

/** A visit that may have called another. */
export interface Candidate {
  visit: DraftSpan;
  /** The visit is known to have lasted until the callee ended. */
  waited: boolean;
  /** The visit's last line before the callee began. */
  line?: CorrectedLine;
  /** The logging statement of that line, or the visit's operation if there is no such line. */
  statement: string;
}

/** Whether neither the visit's start nor its duration is logged, so that its lines cover only a part of it. */
export const hasUnknownExtent = ({ timed, hasOpeningLine }: DraftSpan): boolean => !timed && !hasOpeningLine;

/** True of an access-log record that has no duration. */
const hasOnlyEndTime = (visit: DraftSpan): boolean => hasUnknownExtent(visit) && !isInferred(visit);

/** Whether the visit's start is too inexact to say if it began before or after a visit close to it. */
export const hasVagueStart = (visit: DraftSpan): boolean => visit.slackMs > 0 || hasOnlyEndTime(visit);

/** What the visit was asked to do: its endpoint, or without a route the statement of its first line. */
export const operationOf = (visit: DraftSpan): string =>
  visit.route === undefined ? statementOf(visit.record.event) : endpointOf(visit);

/** The span that gives a visit's duration: the visit itself, or else the call to it. */
function timedSpanOf(visit: DraftSpan): DraftSpan | undefined {
  const call = callTo(visit);
  return visit.timed ? visit : call?.timed ? call : undefined;
}

function earliestStartOf(visit: DraftSpan): number {
  const timedSpan = timedSpanOf(visit);
  return timedSpan ? timedSpan.start : hasOnlyEndTime(visit) ? visit.start - MAX_REQUEST_GAP_MS : visit.start;
}

function candidateOf(visit: DraftSpan, callee: DraftSpan): Candidate | undefined {
  if (isInSubtree(visit, callee) || (visit.proxy && visit.children.length)) return undefined;
  const timedSpan = timedSpanOf(visit);
  const [begins, ends] = [latestStart(callee), endOf(callee)];
  const waited = timedSpan
    ? mayContain(timedSpan, callee)
    : latestEnd(visit) >= ends && latestEnd(visit) > callee.start;
  if (timedSpan) {
    if (!waited) return undefined;
  } else {
    const beginning = earliestStartOf(visit);
    if (beginning > begins || (beginning === begins && !waited)) return undefined;
    if (callee.start > latestEnd(visit) + (hasOnlyEndTime(visit) ? 0 : MAX_REQUEST_GAP_MS)) return undefined;
    if (callee.timed && !hasOnlyEndTime(visit) && mayContain(callee, visit)) return undefined;
  }
  const line = visit.lines.findLast(({ at, event }) => at <= begins && !event.kind);
  return { visit, waited, line, statement: line ? statementOf(line.event) : operationOf(visit) };
}

/** Among the candidates of one service, one that waited is preferred, and then the one that logged last. */
const rankWithinService = ({ visit, waited, line }: Candidate): number =>
  (line?.at ?? visit.start) + Number(waited) * MAX_REQUEST_GAP_MS;

/** The visits that may have been running when the callee began, at most one for each service, innermost first. */
export function candidatesFor(callee: DraftSpan, byService: DraftSpan[][]): Candidate[] {
  const outermostFirst = byService
    .flatMap((sorted) => {
      if (sorted[0]!.service === callee.service) return [];
      const own = nearestTo(sorted, callee.start).flatMap((visit) => candidateOf(visit, callee) ?? []);
      return maxBy(own, rankWithinService) ?? [];
    })
    .sort((a, b) => earliestStartOf(a.visit) - earliestStartOf(b.visit) || latestEnd(b.visit) - latestEnd(a.visit));
  // A visit is taken to have ended once a visit that began before it logs again.
  let lastOuterLineAt = -Infinity;
  return outermostFirst
    .filter(({ visit, waited, line }) => {
      if (!waited && lastOuterLineAt > latestEnd(visit)) return false;
      if (line && !line.event.span?.coarse) lastOuterLineAt = Math.max(lastOuterLineAt, line.at);
      return true;
    })
    .reverse();
}
