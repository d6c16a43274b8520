import { allOf, anyOf } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import { bucketIndex } from "@/lib/time/buckets";
import type { TimeRange } from "@/lib/time/range";
import { MINUTE_MS } from "@/lib/time/units";
import { groupBy, maxBy, sumOf } from "@/lib/util/collections";
import { clamp } from "@/lib/util/numbers";
import type { InferredVisit } from "../request-row";
import { rangeCacheKey } from "./activity";
import type { CountingBasis } from "./basis";
import { IS_ERROR, IS_IN_VISIT, isInRange } from "./conditions";
import type { IdPeriod } from "./id-periods";
import { readLineCounts, type LineCounts } from "./line-counts";
import {
  idFieldOf,
  sampleVisits,
  servicesOf,
  type RequestVisits,
  type VisitSampling,
  type VisitScope,
} from "./sample-visits";

interface WeightedVisit extends InferredVisit {
  /** How many visits this one represents. */
  weight: number;
  /** Its request logged an error. Such requests are oversampled, so they are not typical of the rest. */
  erring: boolean;
}

/** The requests of a service that writes no request lines. */
export interface VisitCount extends CountingBasis {
  /** All of the visits, or a sample whose weights add up to their number. */
  visits: WeightedVisit[];
  /** The counts for each time bucket. Estimates have fractions. */
  buckets: { requests: number; errors: number }[];
}

/** Services divide a `total` sample size, each within its limits. Errors get more, so that rare failures are exact. */
const SAMPLE_SIZE = { total: 900, min: 40, max: 300 };
const ERROR_SAMPLE_SIZE = { total: 3000, min: 120, max: 250 };
/** All lines are read, in place of a sample, if there are at most this many times the sample size. */
const FULL_READ_FACTOR = 15;
const MAX_SHARING_SERVICES = 8;
const CACHE_TTL_MS = 10 * MINUTE_MS;
const NO_LINES: LineCounts = { lines: 0, ids: 0, first: 0, last: 0, byBucket: [] };

/** A full read is cached until another line arrives. A sample is shared by ranges that are nearly the same. */
function sampleCached(reader: StoreReader, scope: VisitScope, counts: LineCounts, sampling: VisitSampling) {
  const { where, size } = sampling;
  const { lines, first, last } = counts;
  const roughKey = [...rangeCacheKey({ from: first, to: last }, 1 / 16), Math.round(10 * Math.log(lines)), size];
  const key = JSON.stringify(["visits", scope, where, lines <= size ? [first, last, lines] : roughKey]);
  // A live sample expires sooner: it has unfinished requests, and no durations for a chart's newest bucket.
  const live = last > Date.now() - 2 * MINUTE_MS;
  const ttlMs = live ? Math.round(clamp((last - first) / 60, MINUTE_MS / 4, CACHE_TTL_MS)) : CACHE_TTL_MS;
  return reader.cached(key, ttlMs, (shared) => sampleVisits(shared, scope, sampling));
}

/** Scales the weights so that the weighted sum of `amountOf` equals the total that the store counted. */
function scaleWeights(sample: RequestVisits[], amountOf: (request: RequestVisits) => number, total: number) {
  const found = sumOf(sample, (one) => one.weight * amountOf(one));
  return found ? sample.map((one) => ({ ...one, weight: (one.weight * Math.max(0, total)) / found })) : sample;
}

/** Divides a total in proportion to the shares. */
function distribute(total: number, shares: number[]): number[] {
  const all = sumOf(shares, (share) => share);
  return shares.map((share) => (all ? (total * share) / all : 0));
}

/** Multiplies each bucket's error lines by the failures per error line in the nearest bucket that was sampled. */
function estimateFailuresByBucket(edges: number[], { byBucket }: LineCounts, erring: RequestVisits[]): number[] {
  const sampled = groupBy(erring, ({ errorTimes }) => bucketIndex(edges, errorTimes.at(-1)!));
  return edges.slice(1).map((_, i) => {
    const [, near = []] = maxBy(sampled, ([index]) => -Math.abs(index - i)) ?? [];
    const failed = sumOf(near, ({ visits, weight }) => weight * visits.filter((visit) => visit.failed).length);
    return (byBucket[i] ?? 0) * (failed / sumOf(near, ({ errorTimes, weight }) => weight * errorTimes.length) || 0);
  });
}

interface CountInput {
  range: TimeRange;
  edges: number[];
  /** How many services divide the sample size. */
  sharing: number;
  /** The store's counts of the matching lines, and of the error lines. */
  all: LineCounts;
  errors?: LineCounts;
}

/** The store has counted ids and error lines. Samples show how many visits and failures each of those represents. */
async function countScope(reader: StoreReader, scope: VisitScope, input: CountInput): Promise<VisitCount> {
  const { range, edges, sharing, all, errors = NO_LINES } = input;
  const sizeOf = ({ total, min, max }: typeof SAMPLE_SIZE): number => Math.round(clamp(total / sharing, min, max));
  const readsAll = all.lines + errors.lines <= FULL_READ_FACTOR * sizeOf(SAMPLE_SIZE);
  const readsAllErrors = readsAll || errors.lines <= sizeOf(ERROR_SAMPLE_SIZE);
  const matching = allOf(IS_IN_VISIT, scope.where);
  const errorsOf = ({ errorTimes }: RequestVisits): number => errorTimes.filter((at) => isInRange(range, at)).length;
  const idsOf = ({ idTimes }: RequestVisits): number => idTimes.filter((at) => isInRange(range, at)).length;
  let erring: RequestVisits[], others: RequestVisits[];
  if (readsAll) {
    const [where, lines] = [anyOf(matching, IS_ERROR), all.lines + errors.lines];
    const read = await sampleCached(reader, scope, { ...all, lines }, { range, where, size: lines });
    [erring, others] = [read.filter(errorsOf), read.filter((one) => !errorsOf(one))];
  } else {
    const errorSize = Math.min(errors.lines, sizeOf(ERROR_SAMPLE_SIZE));
    const [sample, errorSample] = await Promise.all([
      sampleCached(reader, scope, all, { range, where: matching, size: sizeOf(SAMPLE_SIZE), withIdsOnly: true }),
      errorSize ? sampleCached(reader, scope, errors, { range, where: IS_ERROR, size: errorSize }) : [],
    ]);
    erring = errorSample.filter(errorsOf);
    if (!readsAllErrors) erring = scaleWeights(erring, errorsOf, errors.lines);
    // The requests without errors represent the ids that the requests with errors do not account for.
    const erringIds = new Set(erring.map(({ traceId }) => traceId));
    const errorFree = sample.filter((one) => !errorsOf(one) && !erringIds.has(one.traceId));
    others = scaleWeights(errorFree, idsOf, all.ids - sumOf(erring, (one) => one.weight * idsOf(one)));
  }
  const visits = [...erring, ...others]
    .flatMap((one) => one.visits.map((visit) => ({ ...visit, weight: one.weight, erring: errorsOf(one) > 0 })))
    .filter(({ time, weight }) => isInRange(range, time) && weight > 0);
  const failed = visits.filter((visit) => visit.failed);
  const countByBucket = (some: WeightedVisit[], shares?: number[]): number[] => {
    const byBucket = groupBy(some, ({ time }) => bucketIndex(edges, time));
    const weightOf = (group: WeightedVisit[] = []): number => sumOf(group, ({ weight }) => weight);
    return shares ? distribute(weightOf(some), shares) : edges.slice(1).map((_, i) => weightOf(byBucket.get(i)));
  };
  // An id that crosses the edge of a bucket is counted in both, so the store's bucket counts serve only as shares.
  const requests = countByBucket(visits, readsAll ? undefined : edges.slice(1).map((_, i) => all.byBucket[i] ?? 0));
  const failures = countByBucket(failed, readsAllErrors ? undefined : estimateFailuresByBucket(edges, errors, erring));
  const used = scope.idPeriods.filter(({ from, to }) => all.last >= from && all.first < to);
  return {
    visits,
    buckets: requests.map((count, i) => ({ requests: Math.max(count, failures[i]!), errors: failures[i]! })),
    countedFrom:
      servicesOf(scope.idPeriods).length > 1 ? ["request-ids"] : [...new Set(used.map((one) => one.evidence))],
    ...(!readsAll && { estimated: readsAllErrors ? ["requests", "durations"] : ["requests", "errors", "durations"] }),
    lowerBounds: true,
  };
}

/** Counts each service's visits in its id periods that have a matching line. Services with none are left out. */
export async function countVisits(
  reader: StoreReader,
  idPeriods: IdPeriod[],
  { range, where }: Selection,
  edges: number[] = [],
  together = false,
): Promise<Map<string, VisitCount>> {
  if (!idPeriods.length) return new Map();
  const errorQuery = { range, where: IS_ERROR, idPeriods, edges, together };
  const idQueries = [...groupBy(idPeriods, (period) => idFieldOf(period, together))].map(([ids, periods]) => ({
    ...errorQuery,
    where: allOf(IS_IN_VISIT, where),
    idPeriods: periods,
    ids,
  }));
  const [lines, errors] = await Promise.all([readLineCounts(reader, idQueries), readLineCounts(reader, [errorQuery])]);
  // When services are counted together, each request brings the lines of all of them, so fewer requests are read.
  const sharing = together ? Math.min(servicesOf(idPeriods).length, MAX_SHARING_SERVICES) : lines.size;
  const counts = [...lines].map(async ([key, all]): Promise<[string, VisitCount]> => {
    const scope = { where, idPeriods: idPeriods.filter(({ service }) => together || service === key) };
    return [key, await countScope(reader, scope, { range, edges, sharing, all, errors: errors.get(key) })];
  });
  return new Map((await Promise.all(counts)).filter(([, { visits }]) => visits.length));
}

/** Like `countVisits`, but gives one count, in which a request that reached several of the services counts once. */
export async function countVisitsTogether(
  reader: StoreReader,
  idPeriods: IdPeriod[],
  selection: Selection,
  edges?: number[],
): Promise<VisitCount | undefined> {
  const [count] = (await countVisits(reader, idPeriods, selection, edges, servicesOf(idPeriods).length > 1)).values();
  return count;
}
