import { sumOf } from "@/lib/util/collections";
import type { Objective } from "@/lib/config/alerts";
import { bucketEdges, bucketIndex } from "@/lib/time/buckets";
import { allOf, between, equals, exists } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { basisOfSum, type CountingBasis } from "@/lib/requests/count/basis";
import { ERROR_QUERY, IS_FAILURE, IS_REQUEST } from "@/lib/requests/count/conditions";
import { countVisitsTogether, type VisitCount } from "@/lib/requests/count/count-visits";
import { findServicesWithRequests, idPeriodsOf } from "@/lib/requests/count/services";
import { entryServicesOf, type CountedServices } from "@/lib/requests/count/tiers";
import { countedLines, planCounting, type CountingPlan } from "@/lib/requests/count/plan";
import { allOfQueries, printEquals } from "@/lib/query/syntax/print";
import type { StoreReader } from "@/lib/store/reader";
import { extentOf, parseSelection } from "@/lib/store/select";

const HOUR_MS = 3_600_000;
const BURN_WINDOWS_MS = { "5m": HOUR_MS / 12, "1h": HOUR_MS, "6h": 6 * HOUR_MS };

interface Counts {
  requests: number;
  bad: number;
}

export interface RequestTotals extends Counts, CountingBasis {
  /** Finds the lines of the bad requests. */
  badQuery: string;
}

export interface ObjectiveReport extends Objective, RequestTotals {
  /** The window, or as much of it as has requests. */
  range: TimeRange;
  /** The percentage of good requests; absent with none at all. */
  attained?: number;
  /** The share of the error budget that is left, from 1 down. It is negative once overspent. */
  budgetLeft?: number;
  /** At a rate of 1, the budget lasts exactly one window. */
  burnRates: { window: string; rate?: number }[];
  /** `budgetLeft` at the end of each bucket. */
  series: { time: number; end: number; budgetLeft: number }[];
}

const allowedShare = ({ target }: Objective): number => 1 - target / 100;

export function burnRate(objective: Objective, { requests, bad }: Counts): number | undefined {
  return requests ? bad / requests / allowedShare(objective) : undefined;
}

function badRequestsQuery({ query, latencyMs }: Objective, { byLines, byIds }: CountedServices): string {
  const named = (services: string[]): string => services.map((name) => printEquals("service", name)).join(" or ");
  const bad = latencyMs === undefined ? "status >= 500" : `durationMs > ${latencyMs}`;
  const recorded = allOfQueries("kind:request", named(byLines), query, bad);
  if (!byIds.length) return recorded;
  const logged = allOfQueries(named(byIds), query, latencyMs === undefined ? ERROR_QUERY : undefined);
  return byLines.length ? `(${recorded}) or (${logged})` : logged;
}

function countsOfVisits({ visits, buckets }: VisitCount, { latencyMs }: Objective, edges: number[]): Counts[] {
  if (latencyMs === undefined) return buckets.map(({ requests, errors }) => ({ requests, bad: errors }));
  const slow = visits.filter(({ durationMs = 0 }) => durationMs > latencyMs);
  return buckets.map(({ requests }, i) => ({
    requests,
    bad: sumOf(slow, ({ time, weight }) => (bucketIndex(edges, time) === i ? weight : 0)),
  }));
}

const sumOfCounts = (parts: Counts[]): Counts => ({
  requests: Math.round(sumOf(parts, ({ requests }) => requests)),
  bad: Math.round(sumOf(parts, ({ bad }) => bad)),
});

/** Counts at the outermost services that match, so that a request counts once. */
async function countRequests(
  reader: StoreReader,
  traffic: CountingPlan,
  objective: Objective,
  range: TimeRange,
  edges = [range.from, range.to],
): Promise<RequestTotals & { badByBucket: number[] }> {
  const { service, query, latencyMs } = objective;
  const selected = await parseSelection(reader, { q: query, tz: "UTC" });
  const where = allOf(selected.where, service !== undefined && equals("service", service));
  const timed = latencyMs !== undefined;
  const requests = allOf(traffic.requests, timed && exists("durationMs"));
  const entrances = entryServicesOf(
    traffic.tiers,
    await findServicesWithRequests(reader, { ...traffic, requests }, { range, where }),
  );
  const [rows, count] = await Promise.all([
    reader.aggregate({
      range,
      where: allOf(requests, where, equals("service", ...entrances.byLines)),
      by: [{ buckets: "time", edges }],
      metrics: { bad: { op: "count", where: timed ? between("durationMs", { gt: latencyMs }) : IS_FAILURE } },
    }),
    countVisitsTogether(reader, idPeriodsOf(traffic, entrances.byIds), { range, where }, edges),
  ]);
  const byLines = rows.map(({ keys, count, values }) => ({ index: keys[0], requests: count, bad: values.bad ?? 0 }));
  const byIds = (count ? countsOfVisits(count, objective, edges) : []).map((counts, index) => ({ index, ...counts }));
  const all = [...byLines, ...byIds];
  const { partlyTimed, ...basis } = basisOfSum(
    sumOfCounts(byLines).requests,
    count && { ...count, ...sumOfCounts(byIds) },
  );
  return {
    ...sumOfCounts(all),
    ...basis,
    badQuery: badRequestsQuery(objective, entrances),
    badByBucket: edges.slice(1).map((_, i) => sumOf(all, ({ index, bad }) => (index === i ? bad : 0))),
  };
}

/** The requests of each of these periods up to `to`. */
export async function countRequestsInPeriods(
  reader: StoreReader,
  objective: Objective,
  to: number,
  periodsMs: number[],
): Promise<RequestTotals[]> {
  const traffic = await planCounting(reader, { from: to - Math.max(...periodsMs), to });
  return Promise.all(periodsMs.map((ms) => countRequests(reader, traffic, objective, { from: to - ms, to })));
}

export async function reportObjective(
  reader: StoreReader,
  objective: Objective,
  now: number,
  zone: string,
): Promise<ObjectiveReport> {
  const window = { from: Math.max(0, now - objective.window), to: now };
  const [traffic, recent] = await Promise.all([
    planCounting(reader, window),
    countRequestsInPeriods(reader, objective, now, Object.values(BURN_WINDOWS_MS)),
  ]);
  const extent = await extentOf(reader, traffic.idPeriods.length ? countedLines(traffic) : IS_REQUEST, window);
  const range = { from: extent?.from ?? window.from, to: now };
  const edges = bucketEdges(range, zone, 60);
  const { badByBucket, ...tally } = await countRequests(reader, traffic, objective, range, edges);
  const budget = tally.requests * allowedShare(objective);
  let spent = 0;
  const series = (budget ? edges.slice(1) : []).map((end, index) => {
    spent += badByBucket[index]!;
    return { time: Math.max(edges[index]!, range.from), end: Math.min(end, now), budgetLeft: 1 - spent / budget };
  });
  return {
    ...objective,
    ...tally,
    range,
    attained: budget ? 100 * (1 - tally.bad / tally.requests) : undefined,
    budgetLeft: series.at(-1)?.budgetLeft,
    burnRates: Object.keys(BURN_WINDOWS_MS).map((name, index) => ({
      window: name,
      rate: burnRate(objective, recent[index]!),
    })),
    series,
  };
}
