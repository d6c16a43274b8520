import type { LogEvent } from "@/lib/event/event";
import { groupBy } from "@/lib/util/collections";
import { median } from "@/lib/util/numbers";
import { draftVisits } from "../build-timeline";
import { hasUnknownExtent } from "../nest/candidates";
import { logsEveryCall, nestByRecords } from "../nest/nest";
import { enclosingVisit, type DraftSpan } from "../visits/draft";
import { latestStart, mayContain } from "../visits/timing";
import { learnCallSites } from "./call-sites";
import { learnShifts } from "./clock-skew";
import { endpointOf, NO_TOPOLOGY, type Topology } from "./topology";

const MIN_REQUESTS = 3;
const NEARLY_ALWAYS = 0.9;
const ROUNDING_MS = 2;
/** Calls that are made in parallel reach their services within this time of each other. */
const PARALLEL_CALL_MS = 3;

/** A visit, together with all the visits of its request. */
interface SampledVisit {
  visit: DraftSpan;
  others: DraftSpan[];
}

function learnPeers(visits: DraftSpan[]): Map<string, string> {
  const called = visits.filter(({ parent }) => parent?.kind !== "server" && parent?.address);
  const peers = new Map<string, string>();
  for (const [address, [first, ...rest]] of groupBy(called, ({ parent }) => parent!.address!)) {
    // An address that leads to several services is a gateway, and identifies none of them.
    const oneService = rest.every(({ service }) => service === first!.service);
    if (oneService && rest.length + 1 >= MIN_REQUESTS) peers.set(address, first!.service);
  }
  return peers;
}

/** Pairs each visit with the visits of other services that may contain it, grouped by the outer service. */
function containersOf(sampled: SampledVisit[]): Map<string, { outer: DraftSpan; inner: DraftSpan }[]> {
  const pairs = sampled.flatMap(({ visit: inner, others }) => {
    const containers = others.filter(
      (outer) => outer.service !== inner.service && !hasUnknownExtent(outer) && mayContain(outer, inner),
    );
    return [...new Map(containers.map((outer) => [outer.service, { outer, inner }])).values()];
  });
  return groupBy(pairs, ({ outer }) => outer.service);
}

/** The innermost service that contains nearly all of these visits, and is not merely called in parallel with them. */
function likelyCaller(sampled: SampledVisit[], ofService: SampledVisit[]): string | undefined {
  const overall = containersOf(ofService);
  const candidates = [...containersOf(sampled)].flatMap(([service, pairs]) => {
    if (pairs.length < sampled.length * NEARLY_ALWAYS) return [];
    const exact = pairs.filter(({ outer, inner }) => !outer.slackMs && !inner.slackMs);
    const lags = exact.map(({ outer, inner }) => inner.start - outer.start);
    const seenWithout = overall.get(service)!.length < ofService.length * NEARLY_ALWAYS;
    const sameRequest = pairs.every(({ outer, inner }) => outer.route === inner.route);
    const parallel = !sameRequest && (median(lags) ?? Infinity) <= (seenWithout ? PARALLEL_CALL_MS : 0);
    const logsCalls = pairs.filter(({ outer }) => logsEveryCall(outer)).length > pairs.length / 2;
    const durationMs = median(pairs.map(({ outer }) => (outer.timed ? outer.durationMs + outer.slackMs : Infinity)))!;
    const doubt = Number(logsCalls) * 2 + Number(parallel) * 2 + Number(pairs[0]!.outer.proxy ?? 0) * 3;
    return { service, doubt, durationMs };
  });
  return candidates.sort((a, b) => a.doubt - b.doubt || a.durationMs - b.durationMs)[0]?.service;
}

/** Learns the callers of each endpoint and service: from known parents, or else from which visits contain which. */
function learnCallers(requests: DraftSpan[][]): Map<string, Set<string>> {
  const callers = new Map<string, Set<string>>();
  const all = requests.flatMap((others) => others.map((visit): SampledVisit => ({ visit, others })));
  for (const [service, ofService] of groupBy(all, ({ visit }) => visit.service)) {
    const overall = new Set<string>();
    for (const [endpoint, sampled] of groupBy(ofService, ({ visit }) => endpointOf(visit))) {
      const known = new Set(sampled.flatMap(({ visit: { parent } }) => (parent ? enclosingVisit(parent).service : [])));
      const unexplained = sampled.filter(({ visit }) => !visit.parent);
      if (unexplained.length >= MIN_REQUESTS) {
        // An endpoint may have a different caller for each kind of request, told apart by the services it reaches.
        const kinds = groupBy(unexplained, ({ others }) =>
          [...new Set(others.map((other) => other.service))].sort().join(),
        );
        const likely = likelyCaller(unexplained, ofService);
        const callersByKind = [...kinds.values()]
          .filter((kind) => kind.length >= MIN_REQUESTS)
          .map((kind) => likelyCaller(kind, ofService));
        for (const caller of likely ? [likely] : callersByKind) if (caller) known.add(caller);
      }
      if (known.size) callers.set(endpoint, known);
      for (const caller of known) overall.add(caller);
    }
    const oftenContained = [...containersOf(ofService).values()].some((pairs) => pairs.length > ofService.length / 10);
    const first = ofService.filter(({ visit, others }) =>
      others.every((other) => latestStart(other) >= visit.start - ROUNDING_MS),
    );
    const comesFirst = ofService.length >= MIN_REQUESTS && first.length >= ofService.length * NEARLY_ALWAYS;
    const isEntry = comesFirst && !oftenContained && !ofService.some(({ visit }) => hasUnknownExtent(visit));
    if (overall.size || isEntry) callers.set(service, overall);
  }
  return callers;
}

/** Learns clock skew, addresses and who calls whom from the lines of many requests. */
export function learnTopology(requests: LogEvent[][]): Topology {
  const shifts = learnShifts(requests);
  const drafted = requests.map((events) => draftVisits(events, shifts));
  for (const visits of drafted) nestByRecords(visits, NO_TOPOLOGY, true);
  const visits = drafted.flat();
  const logStarts = new Set(visits.filter(({ hasOpeningLine }) => hasOpeningLine).map(({ service }) => service));
  return { shifts, peers: learnPeers(visits), callers: learnCallers(drafted), logStarts, ...learnCallSites(drafted) };
}
