import { callSiteKey, type CallSite, type Topology } from "../topology/topology";
import { addChild, wouldBeCallback, isInSubtree, type DraftSpan } from "../visits/draft";
import { candidatesFor, hasUnknownExtent, hasVagueStart, type Candidate } from "./candidates";

const MIN_CASES = 3;
/** Shares of a line's calls. Lost lines make a few calls look direct, and failures end a caller's lines early. */
const MIN_DIRECT_SHARE = 0.1;
const MIN_SIBLING_SHARE = 0.25;
const MIN_RATE_LEAD = 0.15;
const CERTAIN_CALL_RATE = 0.9;

interface Choice {
  candidate: Candidate;
  /** Another candidate fits as well. */
  uncertain: boolean;
}

const callRate = (site: CallSite | undefined): number => (site ? site.followed / site.written : 0);
const reachesShare = (share: number, count: number, { calls }: CallSite): boolean =>
  count > 1 && count >= share * calls;

/** Whether the inner of two candidates made the call; undefined where the logs fit either. */
function innerCalled(inner: Candidate, outer: Candidate, siteOf: (one: Candidate) => CallSite | undefined) {
  const [own, outers] = [siteOf(inner), siteOf(outer)];
  const known = own !== undefined && outers !== undefined && outers.calls >= MIN_CASES;
  // One that waited made the call, unless the outer one makes it without it too: then the two ran side by side.
  if (inner.waited || (own && own.awaited > own.calls / 2)) {
    return !(
      known &&
      reachesShare(MIN_SIBLING_SHARE, outers.unheld - own.silent, outers) &&
      callRate(own) < CERTAIN_CALL_RATE
    );
  }
  if (!known) return undefined;
  if (reachesShare(MIN_DIRECT_SHARE, outers.direct, outers)) return false;
  if (own.written < MIN_CASES) return undefined;
  const lead = callRate(own) - callRate(outers);
  // A caller's line foretells the call better than the line of a visit that merely came before it.
  return Math.abs(lead) < MIN_RATE_LEAD ? undefined : lead > 0;
}

/**
 * The guess where the logs fit either. An outer visit that surely waited is the safe choice. Otherwise a lone line is taken
 * to be written on arrival, before any call; and an outer visit with several lines would have written one before this call.
 */
const guessInnerCalled = ({ visit }: Candidate, outer: Candidate): boolean =>
  !outer.waited && (visit.entries.length === 1 || outer.visit.entries.length > 1);

function chooseCaller(callee: DraftSpan, candidates: Candidate[], { callSites }: Topology): Choice | undefined {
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

/** Where times fit either way round, the service that more requests reach is taken to be in front. */
function isLikelierCallee(
  visit: DraftSpan,
  callee: DraftSpan,
  byService: DraftSpan[][],
  { requestCounts }: Topology,
): boolean {
  if (visit.parent || !(hasVagueStart(visit) || hasVagueStart(callee))) return false;
  if (!candidatesFor(visit, byService).some((one) => one.visit === callee && one.waited)) return false;
  const reach = (one: DraftSpan): number =>
    (requestCounts.get(one.service) ?? 0) + Number(!one.inferred.has("span")) / 2;
  return reach(visit) < reach(callee);
}

/** Finds the calls of visits that have no duration: by the order of lines here, and by what follows those lines elsewhere. */
export function nestByLines(servers: DraftSpan[], byService: DraftSpan[][], topology: Topology): void {
  if (!servers.some(hasUnknownExtent)) return;
  for (const callee of servers) {
    if (callee.parent || callee.proxy || callee.job) continue;
    const candidates = candidatesFor(callee, byService).filter(
      ({ visit, waited }) =>
        (waited || !wouldBeCallback(visit, callee)) && !isLikelierCallee(visit, callee, byService, topology),
    );
    const { candidate, uncertain } = chooseCaller(callee, candidates, topology) ?? {};
    // A caller with a duration is chosen by the rules for those, which know more.
    if (!candidate || !hasUnknownExtent(candidate.visit) || isInSubtree(candidate.visit, callee)) continue;
    addChild(candidate.visit, callee, candidate.line ? "line" : "time");
    if (uncertain) callee.inferred.add("parent");
  }
}
