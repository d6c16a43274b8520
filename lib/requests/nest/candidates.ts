import { maxBy } from "@/lib/util/collections";
import { endpointOf } from "../topology/topology";
import {
  mayContain,
  isInSubtree,
  latestEnd,
  nearestTo,
  MAX_REQUEST_GAP_MS,
  type DraftSpan,
  type CorrectedLine,
} from "../visits/draft";
import { statementOf } from "../visits/statement";
import { callTo } from "./match-upstreams";

/** A visit that may have called another. */
export interface Candidate {
  visit: DraftSpan;
  /** It is known to have gone on until the callee ended. */
  waited: boolean;
  /** Its last line before the callee began. */
  line?: CorrectedLine;
  /** Names that line, or the visit's endpoint where there is none. */
  statement: string;
}

/** Its lines show only a part of its time. */
export const hasUnknownExtent = ({ timed, hasOpeningLine }: DraftSpan): boolean => !timed && !hasOpeningLine;

/** An access line with no duration tells only when it ended. */
const hasOnlyEndTime = (visit: DraftSpan): boolean => hasUnknownExtent(visit) && !visit.inferred.has("span");

/** Times cannot tell whether it began before or after a visit close by. */
export const hasVagueStart = (visit: DraftSpan): boolean => visit.play > 0 || hasOnlyEndTime(visit);

/** What the visit was asked for: its route, or else its first line. */
export const operationOf = (visit: DraftSpan): string =>
  visit.route === undefined ? statementOf(visit.record.event) : endpointOf(visit);

function timedSpanOf(visit: DraftSpan): DraftSpan | undefined {
  const call = callTo(visit);
  return visit.timed ? visit : call?.timed ? call : undefined;
}

/** The earliest that it is taken to have begun. */
function earliestStartOf(visit: DraftSpan): number {
  const bound = timedSpanOf(visit);
  return bound ? bound.start : hasOnlyEndTime(visit) ? visit.start - MAX_REQUEST_GAP_MS : visit.start;
}

function candidateOf(visit: DraftSpan, callee: DraftSpan): Candidate | undefined {
  if (isInSubtree(visit, callee) || (visit.proxy && visit.children.length)) return undefined;
  const bound = timedSpanOf(visit);
  const [begins, ends] = [callee.start + callee.play, callee.start + callee.durationMs];
  const waited = bound ? mayContain(bound, callee) : latestEnd(visit) >= ends && latestEnd(visit) > callee.start;
  if (bound) {
    if (!waited) return undefined;
  } else {
    const beginning = earliestStartOf(visit);
    if (beginning > begins || (beginning === begins && !waited)) return undefined;
    if (callee.start > latestEnd(visit) + (hasOnlyEndTime(visit) ? 0 : MAX_REQUEST_GAP_MS)) return undefined;
    if (callee.timed && !hasOnlyEndTime(visit) && mayContain(callee, visit)) return undefined;
  }
  const line = visit.entries.findLast(({ at, event }) => at <= begins && !event.kind);
  return { visit, waited, line, statement: line ? statementOf(line.event) : operationOf(visit) };
}

/** The visits that were, or may have been, under way when this one began: the innermost first. */
export function candidatesFor(callee: DraftSpan, byService: DraftSpan[][]): Candidate[] {
  const outermostFirst = byService
    .flatMap((sorted) => {
      if (sorted[0]!.service === callee.service) return [];
      const own = nearestTo(sorted, callee.start).flatMap((visit) => candidateOf(visit, callee) ?? []);
      // Of one service's visits, the one that waited and wrote last.
      return (
        maxBy(own, ({ visit, waited, line }) => (line?.at ?? visit.start) + Number(waited) * MAX_REQUEST_GAP_MS) ?? []
      );
    })
    .sort((a, b) => earliestStartOf(a.visit) - earliestStartOf(b.visit) || latestEnd(b.visit) - latestEnd(a.visit));
  // A visit is over once one that began before it writes again.
  let written = -Infinity;
  return outermostFirst
    .filter(({ visit, waited, line }) => {
      if (!waited && written > latestEnd(visit)) return false;
      if (line && !line.event.span?.coarse) written = Math.max(written, line.at);
      return true;
    })
    .reverse();
}
