import { maxBy } from "@/lib/util/collections";
import {
  addChild,
  agree,
  differ,
  gapBetween,
  latestEnd,
  nearestTo,
  SECOND,
  gotResponse,
  type DraftSpan,
} from "../visits/draft";
import { pathScore } from "./match-calls";

const ROUNDING_MS = 5;

function upstreamScore(proxy: DraftSpan, visit: DraftSpan): number {
  if (visit.parent || visit.proxy || visit.job || differ(proxy.method, visit.method)) return -Infinity;
  const gap = gapBetween(proxy.start, latestEnd(proxy), visit.start, latestEnd(visit));
  const longer = visit.durationMs > proxy.durationMs + ROUNDING_MS;
  const path = pathScore(proxy.path, visit.path);
  // A request whose client left is still logged by the upstream, perhaps much later.
  if (gotResponse(proxy) ? longer || gap > SECOND : gap > 0 && path <= 0) return -Infinity;
  return Math.max(-1, path) + Number(agree(proxy.status, visit.status)) - (visit.start - proxy.start) / 1e6;
}

/**
 * A proxy that does not log its tries still passes each request on to one service. Where that service has no duration
 * to compare, it is the one with the same path and status, or else the first to write a line.
 */
export function matchUpstreams(servers: DraftSpan[], byService: DraftSpan[][]): void {
  for (const proxy of servers) {
    if (!proxy.proxy || !proxy.timed || proxy.children.length) continue;
    const visits = byService.flatMap((sorted) => nearestTo(sorted, proxy.start));
    const upstream = maxBy(visits, (visit) => upstreamScore(proxy, visit));
    if (!upstream || upstream.timed) continue;
    // One that is timed and holds it lies between the two, though under another path.
    const between = visits.some(
      (visit) => visit.timed && upstreamScore(proxy, visit) > -Infinity && visit.start < upstream.start,
    );
    const samePath = pathScore(proxy.path, upstream.path) >= 3;
    if (samePath || !between) addChild(proxy, upstream, samePath ? "path" : "time");
  }
}

/** The record that a visit's caller made of it, which bounds its time. */
export const callTo = ({ parent }: DraftSpan): DraftSpan | undefined =>
  parent && (parent.kind !== "server" || (parent.proxy && parent.children.length === 1)) ? parent : undefined;

/** The visit that a proxy passed its request to, where that visit has no duration and so goes by the proxy's. */
export const upstreamOf = ({ proxy, children: [first] }: DraftSpan): DraftSpan | undefined =>
  proxy && first?.kind === "server" && !first.timed ? first : undefined;
