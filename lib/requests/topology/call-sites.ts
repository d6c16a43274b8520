import { candidatesFor, hasUnknownExtent, operationOf } from "../nest/candidates";
import type { DraftSpan } from "../visits/draft";
import { statementOf } from "../visits/statement";
import { latestEnd, visitsByService } from "../visits/timing";
import { callSiteKey, type CallSite, type Topology } from "./topology";

const NO_CALLS = { written: 0, followed: 0, calls: 0, direct: 0, noneWaitedBetween: 0, awaited: 0, silentAfter: 0 };

function increment<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** Counts which logging statements come just before each service is called. Fully timed requests are skipped. */
export function learnCallSites(requests: DraftSpan[][]): Pick<Topology, "callSites" | "requestCounts"> {
  const callSites = new Map<string, CallSite & { statement: string }>();
  const [written, requestCounts] = [new Map<string, number>(), new Map<string, number>()];
  for (const visits of requests) {
    const byService = visitsByService(visits);
    for (const [first] of byService) increment(requestCounts, first!.service);
    if (!visits.some(hasUnknownExtent)) continue;
    // A line counts as followed only once, however many visits to one service follow it.
    const counted = new Set<string>();
    for (const callee of visits) {
      const operation = operationOf(callee);
      const statements = callee.lines.flatMap(({ event }) => (event.kind ? [] : statementOf(event)));
      for (const statement of statements) increment(written, statement);
      if (!statements.includes(operation)) increment(written, operation);
      if (callee.parent) continue;
      let waitedBetween = false;
      candidatesFor(callee, byService).forEach(({ visit, waited, line, statement }, depth) => {
        const key = callSiteKey(statement, callee.service);
        const site = callSites.get(key) ?? { ...NO_CALLS, statement };
        callSites.set(key, site);
        const occasion = `${line?.event.id ?? visit.id} ${callee.service}`;
        if (!counted.has(occasion)) site.followed++;
        counted.add(occasion);
        site.calls++;
        if (depth === 0) site.direct++;
        if (!waitedBetween) site.noneWaitedBetween++;
        if (waited) site.awaited++;
        if (latestEnd(visit) <= callee.start) site.silentAfter++;
        waitedBetween ||= waited;
      });
    }
  }
  for (const site of callSites.values()) site.written = Math.max(site.followed, written.get(site.statement) ?? 0);
  return { callSites, requestCounts };
}
