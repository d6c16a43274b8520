import type { Topology } from "../topology/topology";
import {
  addChild,
  agree,
  visitsByService,
  differ,
  gapBetween,
  isInSubtree,
  latestEnd,
  nearestTo,
  pairGreedily,
  MAX_REQUEST_GAP_MS,
  enclosingVisit,
  gotResponse,
  withoutQuery,
  type DraftSpan,
  type Pairing,
} from "../visits/draft";

const MIN_MATCH_SCORE = 2;

const portOf = (address: string | undefined): string | undefined => /:(\d+)$/.exec(address ?? "")?.[1];

/** Positive when the paths are one, but for a prefix that a proxy or a router took off. */
export function pathScore(sent: string | undefined, received: string | undefined): number {
  const [a, b] = [withoutQuery(sent), withoutQuery(received)];
  if (a === undefined || b === undefined) return 0;
  if (a === b) return sent === received ? 3.5 : 3;
  return Math.min(a.length, b.length) > 1 && (a.endsWith(b) || b.endsWith(a)) ? 1 : -3;
}

function addressScore(call: DraftSpan, server: DraftSpan, { peers }: Topology): number {
  const known = peers.get(call.address ?? "");
  if (known) return known === server.service ? 4 : -5;
  const names = [call.peerName, call.address?.split(/[.:]/, 1)[0]];
  if (names.some((name) => name?.toLowerCase() === server.service.toLowerCase())) return 4;
  const [to, on] = [portOf(call.address), portOf(server.address)];
  if (agree(to, on)) return agree(call.address, server.address) ? 3 : 2;
  // Behind a proxy the Host header names the proxy, and a load balancer may change the port.
  return differ(to, on) && call.kind === "client" ? -1.5 : 0;
}

function outcomeScore(call: DraftSpan, server: DraftSpan): number {
  const answered = gotResponse(call);
  if (server.unfinished) return answered ? -1 : 1;
  const status = agree(call.status, server.status) ? 1 : answered && server.status !== undefined ? -2 : 0;
  if (!call.timed) return status;
  // Ordinary lines give no path or status to go by, only that they were written during the call.
  if (server.inferred.has("span")) {
    return server.durationMs > call.durationMs + 5 && answered
      ? -3
      : 2.25 + server.durationMs / (1 + 2 * call.durationMs);
  }
  if (!server.timed) return status;
  const spare = call.durationMs - server.durationMs;
  if (spare < -5 - call.durationMs / 50) return status + (answered ? -3 : 0);
  // Of two tiers that took nearly as long, the outer one was called.
  return status + 2 / (1 + Math.abs(spare + 0.25) / (10 + call.durationMs / 10));
}

function timeScore(call: DraftSpan, server: DraftSpan): number {
  const end = call.unfinished ? call.start + MAX_REQUEST_GAP_MS : latestEnd(call);
  const outside = gapBetween(call.start, end, server.start, server.start + server.play);
  if (outside > MAX_REQUEST_GAP_MS) return -Infinity;
  const late = gapBetween(call.start, call.start + call.play, server.start, server.start + server.play);
  return -Math.log2(1 + outside / 20) / 2 - Math.log2(1 + late / 20) / 8;
}

function scoreOf(call: DraftSpan, server: DraftSpan, topology: Topology, trustClocks: boolean): number {
  const caller = enclosingVisit(call);
  if (caller === server || differ(call.method, server.method)) return -Infinity;
  if (caller.seq !== undefined && server.seq !== undefined && server.seq < caller.seq) return -Infinity;
  const path = pathScore(call.path, server.path);
  const address = addressScore(call, server, topology);
  if (caller.service === server.service && (path <= 0 || (address <= 0 && call.kind === "attempt"))) return -Infinity;
  const proxied = call.kind === "attempt";
  // A proxy passes the sequence number on as it is, and may rewrite the path at will.
  const seq = !proxied ? 0 : agree(call.seq, server.seq) ? 1.5 : differ(call.seq, server.seq) ? -1 : 0;
  const time = trustClocks ? timeScore(call, server) : 0;
  return (proxied ? Math.max(-1, path) : path) + address + seq + outcomeScore(call, server) + time;
}

/**
 * Puts requests under the calls and tries that caused them. `named` holds the callers that span ids have settled.
 * Without `trustClocks`, times of different services are not compared.
 */
export function matchCalls(
  servers: DraftSpan[],
  named: Map<DraftSpan, DraftSpan>,
  topology: Topology,
  trustClocks: boolean,
): void {
  const byService = visitsByService(servers.filter((server) => !server.parent));
  const pairings: Pairing<DraftSpan, DraftSpan>[] = [];
  for (const call of servers.flatMap((server) => server.children)) {
    if (call.kind === "server" || call.unconnected || call.children.length) continue;
    for (const server of byService.flatMap((sorted) => nearestTo(sorted, call.start))) {
      const caller = named.get(server);
      if (caller && caller !== call.parent) continue;
      const score = scoreOf(call, server, topology, trustClocks && !caller);
      const order = caller ? Math.abs(server.start - call.start) / 1e4 : 0;
      if (score >= MIN_MATCH_SCORE) pairings.push({ a: call, b: server, score: score - order });
    }
  }
  pairGreedily(pairings, (call, server) => {
    if (isInSubtree(call, server)) return false;
    addChild(call, server, named.has(server) ? "span-id" : "call");
    return true;
  });
}
