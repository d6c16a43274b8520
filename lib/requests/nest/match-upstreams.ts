import { SECOND_MS } from "@/lib/time/units";
import { maxBy } from "@/lib/util/collections";
import { addChild, type DraftSpan } from "../visits/draft";
import { agree, differ } from "../visits/matching";
import { gapBetween, gotResponse, latestEnd, nearestTo } from "../visits/timing";
import { pathScore } from "./match-calls";

const ROUNDING_MS = 5;

function upstreamScore(proxy: DraftSpan, visit: DraftSpan): number {
  if (visit.parent || visit.proxy || visit.job || differ(proxy.method, visit.method)) return -Infinity;
  const gap = gapBetween(proxy.start, latestEnd(proxy), visit.start, latestEnd(visit));
  const longer = visit.durationMs > proxy.durationMs + ROUNDING_MS;
  const path = pathScore(proxy.path, visit.path);
  // If the proxy did not wait for the response, the upstream may log the same path much later.
  if (gotResponse(proxy) ? longer || gap > SECOND_MS : gap > 0 && path <= 0) return -Infinity;
  return Math.max(-1, path) + Number(agree(proxy.status, visit.status)) - (visit.start - proxy.start) / 1e6;
}

/**
 * Finds the upstream of a proxy that does not log its attempts, where the upstream has no duration to compare. It is
 * the visit with the same path and status, or else the first to log.
 */
export function matchUpstreams(visits: DraftSpan[], byService: DraftSpan[][]): void {
  for (const proxy of visits) {
    if (!proxy.proxy || !proxy.timed || proxy.children.length) continue;
    const nearby = byService.flatMap((sorted) => nearestTo(sorted, proxy.start));
    const upstream = maxBy(nearby, (visit) => upstreamScore(proxy, visit));
    if (!upstream || upstream.timed) continue;
    // A timed visit that began earlier may lie between the two, under a different path.
    const between = nearby.some(
      (visit) => visit.timed && upstreamScore(proxy, visit) > -Infinity && visit.start < upstream.start,
    );
    const samePath = pathScore(proxy.path, upstream.path) >= 3;
    if (samePath || !between) addChild(proxy, upstream, samePath ? "path" : "time");
  }
}

/** The span in which a visit's caller recorded it: a call, an attempt, or the visit of a proxy with no other child. */
export const callTo = ({ parent }: DraftSpan): DraftSpan | undefined =>
  parent && (parent.kind !== "server" || (parent.proxy && parent.children.length === 1)) ? parent : undefined;

/** The visit that a proxy passed its request to, if that visit has no duration and so takes the proxy's. */
export const upstreamOf = ({ proxy, children: [first] }: DraftSpan): DraftSpan | undefined =>
  proxy && first?.kind === "server" && !first.timed ? first : undefined;
