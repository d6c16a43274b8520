import { maxBy } from "@/lib/util/collections";
import { endOf, type ParentEvidence } from "../timeline";
import { endpointOf, type Topology } from "../topology/topology";
import { addChild, isInSubtree, wouldBeCallback, type DraftSpan } from "../visits/draft";
import { agree } from "../visits/matching";
import {
  byStart,
  gapBetween,
  gotResponse,
  latestEnd,
  latestStart,
  MAX_REQUEST_GAP_MS,
  nearestTo,
  visitsByService,
} from "../visits/timing";
import { hasUnknownExtent } from "./candidates";
import { matchCalls, pathScore } from "./match-calls";
import { matchUpstreams, upstreamOf } from "./match-upstreams";
import { nestByLines } from "./nest-by-lines";

const ROUNDING_MS = 3;
const SHORTEST_TIMEOUT_MS = 500;
/** A visit stays a root unless some parent scores above this. */
const MIN_PARENT_SCORE = -9;

/** Nests visits by parent span id. A caller that logs its calls is returned instead, to find the right call later. */
function followSpanIds(visits: DraftSpan[]): Map<DraftSpan, DraftSpan> {
  const owners = new Map<string | undefined, DraftSpan>();
  for (const visit of visits) {
    for (const { event } of visit.lines) owners.set(event.span?.spanId, visit);
    for (const call of visit.children) owners.set(call.spanId, call);
  }
  // A call's line may carry just the span id of the visit that made it, so visits override calls here.
  for (const visit of visits) owners.set(visit.spanId, visit);
  owners.delete(undefined);

  const callers = new Map<DraftSpan, DraftSpan>();
  for (const visit of visits) {
    const parent = owners.get(visit.parentSpanId);
    if (!parent || isInSubtree(parent, visit)) continue;
    if (parent.kind === "server" && parent.children.some(({ kind }) => kind !== "server")) callers.set(visit, parent);
    else addChild(parent, visit, "span-id");
  }
  return callers;
}

/** Nests the visits whose parent follows from span ids, logged calls and proxies' records. */
export function nestByRecords(visits: DraftSpan[], topology: Topology, trustClocks: boolean): void {
  const callers = followSpanIds(visits);
  matchCalls(visits, callers, topology, trustClocks);
  for (const [visit, caller] of callers) {
    if (!visit.parent && !isInSubtree(caller, visit)) addChild(caller, visit, "span-id");
  }
  if (trustClocks) matchUpstreams(visits, visitsByService(visits));
}

const callersOf = (visit: DraftSpan, { callers }: Topology): Set<string> | undefined =>
  callers.get(endpointOf(visit)) ?? callers.get(visit.service);

const unmatchedAttemptOf = (proxy: DraftSpan): DraftSpan | undefined =>
  proxy.children.findLast(({ kind, unconnected, children }) => kind === "attempt" && !unconnected && !children.length);

/** Whether the visit logs its calls and has no unmatched attempt, so that a further callee is unlikely. */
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
  const early = parent.start - child.start - child.slackMs;
  const gap = gapBetween(parent.start, latestEnd(parent), child.start, latestStart(child));
  if (gap > MAX_REQUEST_GAP_MS) return -Infinity;
  // The parent's end is not logged, so the child may well begin after the parent's last line.
  if (!parent.timed && early <= 0) return -1 - Math.log2(1 + gap / 20) / 2;
  const longer = child.timed && child.durationMs > parent.durationMs + ROUNDING_MS;
  const outlives = longer || endOf(child) > latestEnd(parent) + ROUNDING_MS;
  if (longer && (child.proxy || (gotResponse(parent) && early > ROUNDING_MS && !known))) return -Infinity;
  const outside = gap > ROUNDING_MS ? 2 + Math.log2(gap / ROUNDING_MS) / 2 : gap / 4;
  const tightness = Math.min(1, (child.durationMs + 1) / (parent.durationMs + 1));
  // Of two visits that both contain the child, the shorter one is the caller.
  const shortness = 1 / Math.log2(4 + parent.durationMs);
  // A long visit that failed while the child ran on has most likely timed out waiting for it.
  const outlivingScore = gotResponse(parent) ? -3 : parent.durationMs >= SHORTEST_TIMEOUT_MS ? 0.5 : 0;
  return (outlives ? outlivingScore : tightness / 2) + shortness - outside;
}

function scoreOf(parent: DraftSpan, child: DraftSpan, topology: Topology): number {
  if (hasUnknownExtent(parent)) return -Infinity;
  const callers = callersOf(child, topology);
  const known = callers?.has(parent.service) ?? false;
  if ((child.proxy || callers?.size === 0) && !known && !parent.proxy) return -Infinity;
  let score = sequenceScore(parent, child) + timeScore(parent, child, known);
  if (callers) score += known ? 3 : -2;
  if (logsEveryCall(parent)) score -= parent.proxy ? 6 : 4;
  if (parent.proxy || parent.slackMs) {
    const passedOn = pathScore(parent.path, child.path) > 0;
    score += passedOn ? 3 + Number(agree(parent.status, child.status)) : parent.proxy ? -2 : 0;
  }
  return score;
}

function evidenceFor(parent: DraftSpan, child: DraftSpan, topology: Topology): ParentEvidence {
  if (callersOf(child, topology)?.has(parent.service)) return "topology";
  return sequenceScore(parent, child) > 0 ? "sequence" : "time";
}

/** Finds the most likely caller of each visit that no span id or logged call explains. */
export function nestByLikelihood(visits: DraftSpan[], topology: Topology): void {
  const byService = visitsByService(visits);
  nestByLines(visits.toSorted(byStart), byService, topology);
  const roots = visits.filter((visit) => !visit.parent && !visit.job);
  const choices = roots.flatMap((child) =>
    byService.flatMap((sorted) => {
      if (sorted[0]!.service === child.service) return [];
      const parent = maxBy(nearestTo(sorted, child.start), (visit) => scoreOf(visit, child, topology));
      return parent ? { parent, child, score: scoreOf(parent, child, topology) } : [];
    }),
  );
  // The best score goes first, so that of two visits that could each be the other's caller, the likelier wins.
  for (const { parent, child, score } of choices.sort((a, b) => b.score - a.score)) {
    if (score <= MIN_PARENT_SCORE || child.parent || isInSubtree(upstreamOf(parent) ?? parent, child)) continue;
    const evidence = evidenceFor(parent, child, topology);
    if (evidence === "time" && wouldBeCallback(parent, child)) continue;
    addChild(unmatchedAttemptOf(parent) ?? upstreamOf(parent) ?? parent, child, evidence);
  }
}
