import { maxBy } from "@/lib/util/collections";
import { endpointOf, type Topology } from "../topology/topology";
import type { ParentEvidence } from "../timeline";
import {
  addChild,
  agree,
  visitsByService,
  byStart,
  wouldBeCallback,
  gapBetween,
  isInSubtree,
  latestEnd,
  nearestTo,
  MAX_REQUEST_GAP_MS,
  gotResponse,
  type DraftSpan,
} from "../visits/draft";
import { nestByLines } from "./nest-by-lines";
import { hasUnknownExtent } from "./candidates";
import { matchUpstreams, upstreamOf } from "./match-upstreams";
import { matchCalls, pathScore } from "./match-calls";

const ROUNDING_MS = 3;
const SHORTEST_TIMEOUT_MS = 500;
/** A request stays a root unless some parent scores above this. */
const MIN_PARENT_SCORE = -9;

/** Follows parent span ids. Gives the callers that are settled while the call within them is not. */
function followSpanIds(servers: DraftSpan[]): Map<DraftSpan, DraftSpan> {
  const owners = new Map<string | undefined, DraftSpan>();
  for (const server of servers) {
    for (const { event } of server.entries) owners.set(event.span?.spanId, server);
    for (const call of server.children) owners.set(call.spanId, call);
  }
  // A call's line may carry no more than the id of the request that it was made in.
  for (const server of servers) owners.set(server.spanId, server);
  owners.delete(undefined);

  const named = new Map<DraftSpan, DraftSpan>();
  for (const server of servers) {
    const parent = owners.get(server.parentSpanId);
    if (!parent || isInSubtree(parent, server)) continue;
    if (parent.kind === "server" && parent.children.some(({ kind }) => kind !== "server")) named.set(server, parent);
    else addChild(parent, server, "span-id");
  }
  return named;
}

/** Nests what span ids, calls and tries settle. */
export function nestByRecords(servers: DraftSpan[], topology: Topology, trustClocks: boolean): void {
  const named = followSpanIds(servers);
  matchCalls(servers, named, topology, trustClocks);
  for (const [server, caller] of named) {
    if (!server.parent && !isInSubtree(caller, server)) addChild(caller, server, "span-id");
  }
  if (trustClocks) matchUpstreams(servers, visitsByService(servers));
}

const callersOf = (server: DraftSpan, { callers }: Topology): Set<string> | undefined =>
  callers.get(endpointOf(server)) ?? callers.get(server.service);

/** A try that no request has been matched to. */
const unmatchedAttemptOf = (proxy: DraftSpan): DraftSpan | undefined =>
  proxy.children.findLast(({ kind, unconnected, children }) => kind === "attempt" && !unconnected && !children.length);

/** A service that logs its calls would have logged this one, and a proxy passes a request on once per try. */
export function logsEveryCall(parent: DraftSpan): boolean {
  const [first] = parent.children;
  return first !== undefined && first.kind !== "server" && !unmatchedAttemptOf(parent);
}

function sequenceScore(parent: DraftSpan, child: DraftSpan): number {
  if (parent.seq === undefined || child.seq === undefined) return 0;
  if (child.seq < parent.seq) return -Infinity;
  if (child.seq === parent.seq) return parent.proxy ? 2 : -3;
  return child.seq === parent.seq + 1 ? 0.5 : 0;
}

function timeScore(parent: DraftSpan, child: DraftSpan, known: boolean): number {
  const early = parent.start - child.start - child.play;
  const gap = gapBetween(parent.start, latestEnd(parent), child.start, child.start + child.play);
  if (gap > MAX_REQUEST_GAP_MS) return -Infinity;
  // Where a request's end is not logged, its lines show only part of it.
  if (!parent.timed && early <= 0) return -1 - Math.log2(1 + gap / 20) / 2;
  const longer = child.timed && child.durationMs > parent.durationMs + ROUNDING_MS;
  const outlives = longer || child.start + child.durationMs > latestEnd(parent) + ROUNDING_MS;
  if (longer && (child.proxy || (gotResponse(parent) && early > ROUNDING_MS && !known))) return -Infinity;
  const outside = gap > ROUNDING_MS ? 2 + Math.log2(gap / ROUNDING_MS) / 2 : gap / 4;
  const tightness = Math.min(1, (child.durationMs + 1) / (parent.durationMs + 1));
  // Of two that both hold it, the inner one is the caller.
  const inner = 1 / Math.log2(4 + parent.durationMs);
  // A long request that failed while the other ran on has most likely timed out on it.
  const unfit = gotResponse(parent) ? -3 : parent.durationMs >= SHORTEST_TIMEOUT_MS ? 0.5 : 0;
  return (outlives ? unfit : tightness / 2) + inner - outside;
}

function scoreOf(parent: DraftSpan, child: DraftSpan, topology: Topology): number {
  if (hasUnknownExtent(parent)) return -Infinity;
  const callers = callersOf(child, topology);
  const known = callers?.has(parent.service) ?? false;
  if ((child.proxy || callers?.size === 0) && !known && !parent.proxy) return -Infinity;
  let score = sequenceScore(parent, child) + timeScore(parent, child, known);
  if (callers) score += known ? 3 : -2;
  if (logsEveryCall(parent)) score -= parent.proxy ? 6 : 4;
  if (parent.proxy || parent.play) {
    const passedOn = pathScore(parent.path, child.path) > 0;
    score += passedOn ? 3 + Number(agree(parent.status, child.status)) : parent.proxy ? -2 : 0;
  }
  return score;
}

function evidenceFor(parent: DraftSpan, child: DraftSpan, topology: Topology): ParentEvidence {
  if (callersOf(child, topology)?.has(parent.service)) return "topology";
  return sequenceScore(parent, child) > 0 ? "sequence" : "time";
}

/** Finds a caller for each request that no logged call explains. */
export function nestByLikelihood(servers: DraftSpan[], topology: Topology): void {
  const byService = visitsByService(servers);
  nestByLines(servers.toSorted(byStart), byService, topology);
  const choices = servers
    .filter((server) => !server.parent && !server.job)
    .flatMap((child) =>
      byService
        .flatMap((sorted) => {
          if (sorted[0]!.service === child.service) return [];
          return maxBy(nearestTo(sorted, child.start), (parent) => scoreOf(parent, child, topology)) ?? [];
        })
        .map((parent) => ({ parent, child, score: scoreOf(parent, child, topology) })),
    );
  // The surest first, so that where two could each be the other's caller the weaker claim gives way.
  for (const { parent, child, score } of choices.sort((a, b) => b.score - a.score)) {
    if (score <= MIN_PARENT_SCORE || child.parent || isInSubtree(upstreamOf(parent) ?? parent, child)) continue;
    const evidence = evidenceFor(parent, child, topology);
    if (evidence !== "time" || !wouldBeCallback(parent, child))
      addChild(unmatchedAttemptOf(parent) ?? upstreamOf(parent) ?? parent, child, evidence);
  }
}
