import { candidatesFor, hasUnknownExtent, operationOf } from "../nest/candidates";
import { visitsByService, latestEnd, type DraftSpan } from "../visits/draft";
import { statementOf } from "../visits/statement";
import { callSiteKey, type CallSite, type Topology } from "./topology";

function increment<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** After which of its callers' lines each service is called, in the requests that have a visit with no duration. */
export function learnCallSites(requests: DraftSpan[][]): Pick<Topology, "callSites" | "requestCounts"> {
  const callSites = new Map<string, CallSite & { statement: string }>();
  const [written, requestCounts] = [new Map<string, number>(), new Map<string, number>()];
  for (const servers of requests) {
    const byService = visitsByService(servers);
    for (const [first] of byService) increment(requestCounts, first!.service);
    if (!servers.some(hasUnknownExtent)) continue;
    // A line that many calls follow counts once, as it was written once.
    const counted = new Set<string>();
    for (const callee of servers) {
      const purpose = operationOf(callee);
      const statements = callee.entries.flatMap(({ event }) => (event.kind ? [] : statementOf(event)));
      for (const statement of statements) increment(written, statement);
      if (!statements.includes(purpose)) increment(written, purpose);
      if (callee.parent) continue;
      let held = false;
      candidatesFor(callee, byService).forEach(({ visit, waited, line, statement }, depth) => {
        const key = callSiteKey(statement, callee.service);
        const site = callSites.get(key) ?? {
          statement,
          written: 0,
          followed: 0,
          calls: 0,
          direct: 0,
          unheld: 0,
          awaited: 0,
          silent: 0,
        };
        callSites.set(key, site);
        const occasion = `${line?.event.id ?? visit.id} ${callee.service}`;
        if (!counted.has(occasion)) site.followed++;
        counted.add(occasion);
        site.calls++;
        if (depth === 0) site.direct++;
        if (!held) site.unheld++;
        if (waited) site.awaited++;
        if (latestEnd(visit) <= callee.start) site.silent++;
        held ||= waited;
      });
    }
  }
  for (const site of callSites.values()) site.written = Math.max(site.followed, written.get(site.statement) ?? 0);
  return { callSites, requestCounts };
}
