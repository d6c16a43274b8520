import { median } from "@/lib/util/numbers";
import { groupBy } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import { draftVisits } from "../build-timeline";
import { mayContain, enclosingVisit, type DraftSpan } from "../visits/draft";
import { hasUnknownExtent } from "../nest/candidates";
import { nestByRecords, logsEveryCall } from "../nest/nest";
import { endpointOf, NO_TOPOLOGY, type Topology } from "./topology";
import { learnCallSites } from "./call-sites";
import { learnShifts } from "./clock-skew";

const MIN_REQUESTS = 3;
const NEARLY_ALWAYS = 0.9;
const ROUNDING_MS = 2;
/** Calls that are made together reach their services within this of one another. */
const PARALLEL_CALL_MS = 3;

/** One request to a service, with all the requests that share its id. */
interface SampledVisit {
  server: DraftSpan;
  others: DraftSpan[];
}

function learnPeers(servers: DraftSpan[]): Map<string, string> {
  const called = servers.filter(({ parent }) => parent?.kind !== "server" && parent?.address);
  const peers = new Map<string, string>();
  for (const [address, [first, ...rest]] of groupBy(called, ({ parent }) => parent!.address!)) {
    // An address that leads to several services is a gateway, and says nothing.
    const one = rest.every(({ service }) => service === first!.service);
    if (one && rest.length + 1 >= MIN_REQUESTS) peers.set(address, first!.service);
  }
  return peers;
}

/** By service, the request that holds each case in time, where one does. */
function containersOf(cases: SampledVisit[]): Map<string, { outer: DraftSpan; inner: DraftSpan }[]> {
  const pairs = cases.flatMap(({ server: inner, others }) => {
    const holders = others.filter(
      (outer) => outer.service !== inner.service && !hasUnknownExtent(outer) && mayContain(outer, inner),
    );
    return [...new Map(holders.map((outer) => [outer.service, { outer, inner }])).values()];
  });
  return groupBy(pairs, ({ outer }) => outer.service);
}

/** The innermost service that holds nearly all of these requests, and is not just called at the same moment. */
function likelyCaller(cases: SampledVisit[], ofService: SampledVisit[]): string | undefined {
  const overall = containersOf(ofService);
  const candidates = [...containersOf(cases)].flatMap(([service, pairs]) => {
    if (pairs.length < cases.length * NEARLY_ALWAYS) return [];
    const exact = pairs.filter(({ outer, inner }) => !outer.play && !inner.play);
    const lags = exact.map(({ outer, inner }) => inner.start - outer.start);
    const seenWithout = overall.get(service)!.length < ofService.length * NEARLY_ALWAYS;
    const sameRequest = pairs.every(({ outer, inner }) => outer.route === inner.route);
    const together = !sameRequest && (median(lags) ?? Infinity) <= (seenWithout ? PARALLEL_CALL_MS : 0);
    const logsCalls = pairs.filter(({ outer }) => logsEveryCall(outer)).length > pairs.length / 2;
    const size = median(pairs.map(({ outer }) => (outer.timed ? outer.durationMs + outer.play : Infinity)))!;
    return {
      service,
      doubt: Number(logsCalls) * 2 + Number(together) * 2 + Number(pairs[0]!.outer.proxy ?? 0) * 3,
      size,
    };
  });
  return candidates.sort((a, b) => a.doubt - b.doubt || a.size - b.size)[0]?.service;
}

function learnCallers(requests: DraftSpan[][]): Map<string, Set<string>> {
  const callers = new Map<string, Set<string>>();
  const all = requests.flatMap((others) => others.map((server): SampledVisit => ({ server, others })));
  for (const [service, ofService] of groupBy(all, ({ server }) => server.service)) {
    const overall = new Set<string>();
    for (const [endpoint, cases] of groupBy(ofService, ({ server }) => endpointOf(server))) {
      const known = new Set(
        cases.flatMap(({ server }) => (server.parent ? enclosingVisit(server.parent).service : [])),
      );
      const unexplained = cases.filter(({ server }) => !server.parent);
      if (unexplained.length >= MIN_REQUESTS) {
        // One endpoint may have a different caller for each kind of request that reaches the system.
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
    const held = [...containersOf(ofService).values()].some((pairs) => pairs.length > ofService.length / 10);
    const first = ofService.filter(({ server, others }) =>
      others.every((other) => other.start + other.play >= server.start - ROUNDING_MS),
    );
    const entry =
      !held &&
      !ofService.some(({ server }) => hasUnknownExtent(server)) &&
      ofService.length >= MIN_REQUESTS &&
      first.length >= ofService.length * NEARLY_ALWAYS;
    if (overall.size || entry) callers.set(service, overall);
  }
  return callers;
}

/** Clock skew, addresses and who calls whom, from the lines of many requests. */
export function learnTopology(requests: LogEvent[][]): Topology {
  const shifts = learnShifts(requests);
  const drafted = requests.map((events) => draftVisits(events, shifts));
  for (const servers of drafted) nestByRecords(servers, NO_TOPOLOGY, true);
  const servers = drafted.flat();
  const logStarts = new Set(servers.filter(({ hasOpeningLine }) => hasOpeningLine).map(({ service }) => service));
  return { shifts, peers: learnPeers(servers), callers: learnCallers(drafted), logStarts, ...learnCallSites(drafted) };
}
