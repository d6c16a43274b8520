import type { Topology } from "../topology/topology";
import { addChild, enclosingVisit, isInferred, isInSubtree, type DraftSpan } from "../visits/draft";
import { agree, differ, pairGreedily, withoutQuery, type Pairing } from "../visits/matching";
import {
  gapBetween,
  gotResponse,
  latestEnd,
  latestStart,
  MAX_REQUEST_GAP_MS,
  nearestTo,
  visitsByService,
} from "../visits/timing";

const MIN_MATCH_SCORE = 2;

const portOf = (address: string | undefined): string | undefined => /:(\d+)$/.exec(address ?? "")?.[1];

/** Positive if the paths are equal, or differ only by a prefix that a proxy or router removed. */
export function pathScore(sent: string | undefined, received: string | undefined): number {
  const [a, b] = [withoutQuery(sent), withoutQuery(received)];
  if (a === undefined || b === undefined) return 0;
  if (a === b) return sent === received ? 3.5 : 3;
  return Math.min(a.length, b.length) > 1 && (a.endsWith(b) || b.endsWith(a)) ? 1 : -3;
}

function addressScore(call: DraftSpan, visit: DraftSpan, { peers }: Topology): number {
  const known = peers.get(call.address ?? "");
  if (known) return known === visit.service ? 4 : -5;
  const names = [call.peerName, call.address?.split(/[.:]/, 1)[0]];
  if (names.some((name) => name?.toLowerCase() === visit.service.toLowerCase())) return 4;
  const [to, on] = [portOf(call.address), portOf(visit.address)];
  if (agree(to, on)) return agree(call.address, visit.address) ? 3 : 2;
  // Different ports are weak evidence: the Host header may name a proxy, and a load balancer may change the port.
  return differ(to, on) && call.kind === "client" ? -1.5 : 0;
}

/** How well the status and duration of a visit fit those that its caller logged. */
function outcomeScore(call: DraftSpan, visit: DraftSpan): number {
  const answered = gotResponse(call);
  if (visit.unfinished) return answered ? -1 : 1;
  const status = agree(call.status, visit.status) ? 1 : answered && visit.status !== undefined ? -2 : 0;
  if (!call.timed) return status;
  // An inferred visit has no status to compare, so it scores by how much of the call its lines cover.
  if (isInferred(visit)) {
    return visit.durationMs > call.durationMs + 5 && answered
      ? -3
      : 2.25 + visit.durationMs / (1 + 2 * call.durationMs);
  }
  if (!visit.timed) return status;
  const spareMs = call.durationMs - visit.durationMs;
  if (spareMs < -5 - call.durationMs / 50) return status + (answered ? -3 : 0);
  // Of two nested visits that both fit in the call, the one closer to the call's duration is its callee.
  return status + 2 / (1 + Math.abs(spareMs + 0.25) / (10 + call.durationMs / 10));
}

function timeScore(call: DraftSpan, visit: DraftSpan): number {
  const end = call.unfinished ? call.start + MAX_REQUEST_GAP_MS : latestEnd(call);
  const outside = gapBetween(call.start, end, visit.start, latestStart(visit));
  if (outside > MAX_REQUEST_GAP_MS) return -Infinity;
  const late = gapBetween(call.start, latestStart(call), visit.start, latestStart(visit));
  return -Math.log2(1 + outside / 20) / 2 - Math.log2(1 + late / 20) / 8;
}

function scoreOf(call: DraftSpan, visit: DraftSpan, topology: Topology, trustClocks: boolean): number {
  const caller = enclosingVisit(call);
  if (caller === visit || differ(call.method, visit.method)) return -Infinity;
  if (caller.seq !== undefined && visit.seq !== undefined && visit.seq < caller.seq) return -Infinity;
  const path = pathScore(call.path, visit.path);
  const address = addressScore(call, visit, topology);
  if (caller.service === visit.service && (path <= 0 || (address <= 0 && call.kind === "attempt"))) return -Infinity;
  const proxied = call.kind === "attempt";
  // A proxy passes the sequence number on unchanged, but may rewrite the path in any way.
  const seq = !proxied ? 0 : agree(call.seq, visit.seq) ? 1.5 : differ(call.seq, visit.seq) ? -1 : 0;
  const time = trustClocks ? timeScore(call, visit) : 0;
  return (proxied ? Math.max(-1, path) : path) + address + seq + outcomeScore(call, visit) + time;
}

/**
 * Puts visits under the calls and attempts that caused them. `callers` holds the calling visits that span ids have
 * already named. Without `trustClocks`, the times of different services are not compared.
 */
export function matchCalls(
  visits: DraftSpan[],
  callers: Map<DraftSpan, DraftSpan>,
  topology: Topology,
  trustClocks: boolean,
): void {
  const byService = visitsByService(visits.filter((visit) => !visit.parent));
  const pairings: Pairing[] = [];
  for (const call of visits.flatMap((visit) => visit.children)) {
    if (call.kind === "server" || call.unconnected || call.children.length) continue;
    for (const visit of byService.flatMap((sorted) => nearestTo(sorted, call.start))) {
      const caller = callers.get(visit);
      if (caller && caller !== call.parent) continue;
      const score = scoreOf(call, visit, topology, trustClocks && !caller);
      const order = caller ? Math.abs(visit.start - call.start) / 1e4 : 0;
      if (score >= MIN_MATCH_SCORE) pairings.push({ a: call, b: visit, score: score - order });
    }
  }
  pairGreedily(pairings, (call, visit) => {
    if (isInSubtree(call, visit)) return false;
    addChild(call, visit, callers.has(visit) ? "span-id" : "call");
    return true;
  });
}
