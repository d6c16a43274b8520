import { z } from "zod";
import { sumOf } from "@/lib/util/collections";
import { objectiveSchema, type Objective } from "@/lib/config/alerts";
import { bucketEdges, bucketIndex } from "@/lib/time/buckets";
import { allOf, between, equals, exists } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { timeRangeSchema } from "@/lib/time/schema";
import { HOUR_MS } from "@/lib/time/units";
import { countingBasisSchema } from "@/lib/requests/schema";
import { basisOfSum } from "@/lib/requests/count/basis";
import { ERROR_QUERY, IS_FAILURE, IS_REQUEST } from "@/lib/requests/count/conditions";
import { countVisitsTogether, type VisitCount } from "@/lib/requests/count/count-visits";
import { findServicesWithRequests, idPeriodsOf } from "@/lib/requests/count/services";
import { entryServicesOf, type CountedServices } from "@/lib/requests/count/tiers";
import { countedLines, planCounting, type CountingPlan } from "@/lib/requests/count/plan";
import { allOfQueries, printEquals } from "@/lib/query/syntax/print";
import type { StoreReader } from "@/lib/store/reader";
import { extentOf, parseSelection } from "@/lib/store/select";

const BURN_WINDOWS_MS = { "5m": HOUR_MS / 12, "1h": HOUR_MS, "6h": 6 * HOUR_MS };

const requestTotalsSchema = countingBasisSchema.extend({
  requests: z.number(),
  bad: z.number().describe("The requests that missed the objective"),
  badQuery: z.string().describe("KQL that finds their lines"),
});
type RequestTotals = z.infer<typeof requestTotalsSchema>;
type Counts = Pick<RequestTotals, "requests" | "bad">;

export const objectiveReportSchema = requestTotalsSchema.extend({
  ...objectiveSchema.shape,
  window: z.number().describe("In milliseconds"),
  range: timeRangeSchema.describe("The window, or the part of it since the first request"),
  attained: z.number().optional().describe("The percentage of good requests; absent with no requests"),
  budgetLeft: z.number().optional().describe("The share of the error budget that is left; negative once overspent"),
  burnRates: z.array(z.object({ window: z.string(), rate: z.number().optional() })),
  series: z.array(
    z.object({ time: z.number(), end: z.number(), budgetLeft: z.number().describe("At the bucket's end") }),
  ),
});
export type ObjectiveReport = z.infer<typeof objectiveReportSchema>;

const allowedShare = ({ target }: Objective): number => 1 - target / 100;

/** How fast the error budget is being spent. At a rate of 1, it lasts exactly one window. */
export function burnRate(objective: Objective, { requests, bad }: Counts): number | undefined {
  return requests ? bad / requests / allowedShare(objective) : undefined;
}

function badRequestsQuery({ query, latencyMs }: Objective, { byLines, byIds }: CountedServices): string {
  const named = (services: string[]): string => services.map((name) => printEquals("service", name)).join(" or ");
  const bad = latencyMs === undefined ? "status >= 500" : `durationMs > ${latencyMs}`;
  const fromRequestLines = allOfQueries("kind:request", named(byLines), query, bad);
  if (!byIds.length) return fromRequestLines;
  const fromIds = allOfQueries(named(byIds), query, latencyMs === undefined ? ERROR_QUERY : undefined);
  return byLines.length ? `(${fromRequestLines}) or (${fromIds})` : fromIds;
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

/** Counts requests only at the outermost services that match the objective, so that each request counts once. */
async function countRequests(
  reader: StoreReader,
  plan: CountingPlan,
  objective: Objective,
  range: TimeRange,
  edges = [range.from, range.to],
): Promise<RequestTotals & { badByBucket: number[] }> {
  const { service, query, latencyMs } = objective;
  const selected = await parseSelection(reader, { q: query, tz: "UTC" });
  const where = allOf(selected.where, service !== undefined && equals("service", service));
  const timed = latencyMs !== undefined;
  const requests = allOf(plan.requests, timed && exists("durationMs"));
  const services = await findServicesWithRequests(reader, { ...plan, requests }, { range, where });
  const entryServices = entryServicesOf(plan.tiers, services);
  const [rows, count] = await Promise.all([
    reader.aggregate({
      range,
      where: allOf(requests, where, equals("service", ...entryServices.byLines)),
      by: [{ buckets: "time", edges }],
      metrics: { bad: { op: "count", where: timed ? between("durationMs", { gt: latencyMs }) : IS_FAILURE } },
    }),
    countVisitsTogether(reader, idPeriodsOf(plan, entryServices.byIds), { range, where }, edges),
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
    badQuery: badRequestsQuery(objective, entryServices),
    badByBucket: edges.slice(1).map((_, i) => sumOf(all, ({ index, bad }) => (index === i ? bad : 0))),
  };
}

/** Counts the requests in periods of these lengths, all of which end at `to`. */
export async function countRequestsInPeriods(
  reader: StoreReader,
  objective: Objective,
  to: number,
  periodsMs: number[],
): Promise<RequestTotals[]> {
  const plan = await planCounting(reader, { from: to - Math.max(...periodsMs), to });
  return Promise.all(periodsMs.map((ms) => countRequests(reader, plan, objective, { from: to - ms, to })));
}

export async function reportObjective(
  reader: StoreReader,
  objective: Objective,
  now: number,
  zone: string,
): Promise<ObjectiveReport> {
  const window = { from: Math.max(0, now - objective.window), to: now };
  const [plan, recent] = await Promise.all([
    planCounting(reader, window),
    countRequestsInPeriods(reader, objective, now, Object.values(BURN_WINDOWS_MS)),
  ]);
  const extent = await extentOf(reader, plan.idPeriods.length ? countedLines(plan) : IS_REQUEST, window);
  const range = { from: extent?.from ?? window.from, to: now };
  const edges = bucketEdges(range, zone, 60);
  const { badByBucket, ...totals } = await countRequests(reader, plan, objective, range, edges);
  const budget = totals.requests * allowedShare(objective);
  let spent = 0;
  const series = (budget ? edges.slice(1) : []).map((end, index) => {
    spent += badByBucket[index]!;
    return { time: Math.max(edges[index]!, range.from), end: Math.min(end, now), budgetLeft: 1 - spent / budget };
  });
  return {
    ...objective,
    ...totals,
    range,
    attained: budget ? 100 * (1 - totals.bad / totals.requests) : undefined,
    budgetLeft: series.at(-1)?.budgetLeft,
    burnRates: Object.keys(BURN_WINDOWS_MS).map((window, i) => ({ window, rate: burnRate(objective, recent[i]!) })),
    series,
  };
}
