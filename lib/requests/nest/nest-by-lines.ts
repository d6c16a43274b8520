import { callSiteKey, type CallSite, type Topology } from "../topology/topology";
import { addChild, isInferred, isInSubtree, wouldBeCallback, type DraftSpan } from "../visits/draft";
import { candidatesFor, hasUnknownExtent, hasVagueStart, type Candidate } from "./candidates";

const MIN_CASES = 3;
/** Lost lines make a few calls look direct, so the outer visit needs this share of direct calls to be the caller. */
const MIN_DIRECT_SHARE = 0.1;
/** The inner visit is a sibling if this share of calls come without it. It is high, as failures cut visits short. */
const MIN_SIBLING_SHARE = 0.25;
const MIN_RATE_LEAD = 0.15;
const CERTAIN_CALL_RATE = 0.9;

/** The share of the times that a statement is logged in which the call follows. */
const callRate = (site: CallSite | undefined): number => (site ? site.followed / site.written : 0);
const reachesShare = (share: number, count: number, { calls }: CallSite): boolean =>
  count > 1 && count >= share * calls;

/** Whether the inner of two candidates made the call, going by other requests; undefined if either may have. */
function innerCalled(inner: Candidate, outer: Candidate, siteOf: (one: Candidate) => CallSite | undefined) {
  const [innerSite, outerSite] = [siteOf(inner), siteOf(outer)];
  const known = innerSite !== undefined && outerSite !== undefined && outerSite.calls >= MIN_CASES;
  // An inner visit that waits is the caller, unless the call often comes without it: then the two are siblings.
  if (inner.waited || (innerSite && innerSite.awaited > innerSite.calls / 2)) {
    const siblings =
      known && reachesShare(MIN_SIBLING_SHARE, outerSite.noneWaitedBetween - innerSite.silentAfter, outerSite);
    return !(siblings && callRate(innerSite) < CERTAIN_CALL_RATE);
  }
  if (!known) return undefined;
  if (reachesShare(MIN_DIRECT_SHARE, outerSite.direct, outerSite)) return false;
  if (innerSite.written < MIN_CASES) return undefined;
  const lead = callRate(innerSite) - callRate(outerSite);
  // The caller is the visit whose last line is more often followed by this call.
  return Math.abs(lead) < MIN_RATE_LEAD ? undefined : lead > 0;
}

/**
 * Guesses where the logs fit either candidate. An outer visit that is known to have waited is the safe choice.
 * Otherwise the inner one called if it has a single line, which is taken to be written on arrival, or if the outer one
 * has several lines, since it would then have logged again just before a call of its own.
 */
const guessInnerCalled = ({ visit }: Candidate, outer: Candidate): boolean =>
  !outer.waited && (visit.lines.length === 1 || outer.visit.lines.length > 1);

/** Picks the innermost candidate that made the call. It is `uncertain` if another candidate fits as well. */
function chooseCaller(callee: DraftSpan, candidates: Candidate[], { callSites }: Topology) {
  const siteOf = ({ statement }: Candidate) => callSites.get(callSiteKey(statement, callee.service));
  let uncertain = false;
  for (const [depth, candidate] of candidates.entries()) {
    const outers = candidates.slice(depth + 1);
    const outer = (candidate.waited && outers.find(({ waited }) => waited)) || outers[0];
    const called = outer ? innerCalled(candidate, outer, siteOf) : true;
    uncertain ||= called === undefined || (candidate.waited && !called);
    if (called ?? guessInnerCalled(candidate, outer!)) return { candidate, uncertain };
  }
  return undefined;
}

/** Whether `callee` more likely called `visit`: times allow either, and more requests reach the callee's service. */
function looksReversed(visit: DraftSpan, callee: DraftSpan, byService: DraftSpan[][], topology: Topology): boolean {
  if (visit.parent || !(hasVagueStart(visit) || hasVagueStart(callee))) return false;
  if (!candidatesFor(visit, byService).some((one) => one.visit === callee && one.waited)) return false;
  const reach = (one: DraftSpan): number =>
    (topology.requestCounts.get(one.service) ?? 0) + Number(!isInferred(one)) / 2;
  return reach(visit) < reach(callee);
}

/** Finds the callees of visits that have no duration, from the order of lines here and in other requests. */
export function nestByLines(visits: DraftSpan[], byService: DraftSpan[][], topology: Topology): void {
  if (!visits.some(hasUnknownExtent)) return;
  for (const callee of visits) {
    if (callee.parent || callee.proxy || callee.job) continue;
    const candidates = candidatesFor(callee, byService).filter(
      ({ visit, waited }) =>
        (waited || !wouldBeCallback(visit, callee)) && !looksReversed(visit, callee, byService, topology),
    );
    const { candidate, uncertain } = chooseCaller(callee, candidates, topology) ?? {};
    // A caller that has a duration is left to `nestByLikelihood`, which has more evidence to weigh.
    if (!candidate || !hasUnknownExtent(candidate.visit) || isInSubtree(candidate.visit, callee)) continue;
    addChild(candidate.visit, callee, candidate.line ? "line" : "time");
    if (uncertain) callee.inferred.add("parent");
  }
}
