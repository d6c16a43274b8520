import { clamp } from "@/lib/util/numbers";
import { maxBy, groupBy, sumOf } from "@/lib/util/collections";
import { bucketIndex } from "@/lib/time/buckets";
import { allOf, anyOf } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import type { InferredVisit } from "../request-row";
import type { CountingBasis } from "./basis";
import { rangeCacheKey, MINUTE } from "./activity";
import { isInRange, IS_ERROR, IS_IN_VISIT } from "./conditions";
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

export interface WeightedVisit extends InferredVisit {
  /** How many visits it stands for. */
  weight: number;
  /** It was read because it logged an error, so it says little about the others. */
  erring: boolean;
}

/** The requests of a service that writes no request lines. */
export interface VisitCount extends CountingBasis {
  /** All of them, or a sample whose weights add up to their number. */
  visits: WeightedVisit[];
  /** For each bucket. Estimates have fractions. */
  buckets: { requests: number; errors: number }[];
}

/** Services share these many reads, each within its limits. Errors get more, since rare failures must be exact. */
const SAMPLE = { shared: 900, least: 40, most: 300 };
const ERROR_SAMPLE = { shared: 3000, least: 120, most: 250 };
/** Up to this many lines for each one that would be sampled, all are read. */
const FULL_READ_FACTOR = 15;
const MAX_SHARING_SERVICES = 8;
const CACHE_TTL_MS = 10 * MINUTE;

/** A reading of all lines holds until another comes. A sample is shared by ranges that are much alike. */
function readCachedSample(
  reader: StoreReader,
  scope: VisitScope,
  range: TimeRange,
  tally: LineCounts,
  reading: VisitSampling,
) {
  const { where, size } = reading;
  const { lines, first, last } = tally;
  const likeness =
    lines <= size
      ? [first, last, lines]
      : [...rangeCacheKey({ from: first, to: last }, 1 / 16), Math.round(10 * Math.log(lines)), size];
  // While lines still arrive, requests are in flight, and a chart's newest bucket has no durations until the next sample.
  const live = last > Date.now() - 2 * MINUTE;
  const rememberMs = live ? Math.round(clamp((last - first) / 60, MINUTE / 4, CACHE_TTL_MS)) : CACHE_TTL_MS;
  return reader.cached(JSON.stringify(["visits", scope, where, likeness]), rememberMs, (shared) =>
    sampleVisits(shared, scope, range, reading),
  );
}

const countIn = (range: TimeRange, times: number[]): number => times.filter((time) => isInRange(range, time)).length;

/** Scales the weights so that the sample has as many of something as the store counted. */
function scaleWeights(
  sample: RequestVisits[],
  amountOf: (one: RequestVisits) => number,
  total: number,
): RequestVisits[] {
  const found = sumOf(sample, (one) => one.weight * amountOf(one));
  return found ? sample.map((one) => ({ ...one, weight: (one.weight * Math.max(0, total)) / found })) : sample;
}

/** Shares a total out in proportion. */
function distribute(total: number, shares: number[]): number[] {
  const all = sumOf(shares, (share) => share);
  return shares.map((share) => (all ? (total * share) / all : 0));
}

/** For each bucket, the failures that its error lines stand for, by the sampled errors in it or nearest to it. */
function estimateFailuresByBucket(edges: number[], { byBucket }: LineCounts, erring: RequestVisits[]): number[] {
  const sampled = groupBy(erring, ({ errorTimes }) => bucketIndex(edges, errorTimes.at(-1)!));
  return edges.slice(1).map((_, i) => {
    const [, near = []] = maxBy(sampled, ([index]) => -Math.abs(index - i)) ?? [];
    const failed = sumOf(near, ({ visits, weight }) => weight * visits.filter((visit) => visit.failed).length);
    return (byBucket[i] ?? 0) * (failed / sumOf(near, ({ errorTimes, weight }) => weight * errorTimes.length) || 0);
  });
}

const NO_LINES: LineCounts = { lines: 0, ids: 0, first: 0, last: 0, byBucket: [] };

interface CountOptions {
  range: TimeRange;
  edges?: number[];
  /** How many services share the reads. */
  sharing: number;
}

/** The store counts ids and error lines. A sample tells how many visits, and how many failures, each stands for. */
async function countScope(
  reader: StoreReader,
  scope: VisitScope,
  { range, edges = [], sharing }: CountOptions,
  all: LineCounts,
  errors = NO_LINES,
): Promise<VisitCount> {
  const sizeOf = ({ shared, least, most }: typeof SAMPLE): number => Math.round(clamp(shared / sharing, least, most));
  const whole = all.lines + errors.lines <= FULL_READ_FACTOR * sizeOf(SAMPLE);
  const allErrors = whole || errors.lines <= sizeOf(ERROR_SAMPLE);
  const matching = allOf(IS_IN_VISIT, scope.where);
  const isErring = ({ errorTimes }: RequestVisits): boolean => countIn(range, errorTimes) > 0;
  const idsOf = ({ idTimes }: RequestVisits): number => countIn(range, idTimes);
  let erring: RequestVisits[], others: RequestVisits[];
  if (whole) {
    const both = { ...all, lines: all.lines + errors.lines };
    const read = await readCachedSample(reader, scope, range, both, {
      where: anyOf(matching, IS_ERROR),
      size: both.lines,
    });
    [erring, others] = [read.filter(isErring), read.filter((one) => !isErring(one))];
  } else {
    const [sample, errorSample] = await Promise.all([
      readCachedSample(reader, scope, range, all, { where: matching, size: sizeOf(SAMPLE), withIdsOnly: true }),
      errors.lines
        ? readCachedSample(reader, scope, range, errors, {
            where: IS_ERROR,
            size: Math.min(errors.lines, sizeOf(ERROR_SAMPLE)),
          })
        : [],
    ]);
    erring = errorSample.filter(isErring);
    if (!allErrors) erring = scaleWeights(erring, ({ errorTimes }) => countIn(range, errorTimes), errors.lines);
    const idsLeft = all.ids - sumOf(erring, (one) => one.weight * idsOf(one));
    const erringIds = new Set(erring.map(({ traceId }) => traceId));
    others = scaleWeights(
      sample.filter((one) => !isErring(one) && !erringIds.has(one.traceId)),
      idsOf,
      idsLeft,
    );
  }
  const visits = [...erring, ...others]
    .flatMap((one) => one.visits.map((visit) => ({ ...visit, weight: one.weight, erring: isErring(one) })))
    .filter(({ time, weight }) => isInRange(range, time) && weight > 0);
  const failed = visits.filter((visit) => visit.failed);
  const spread = (some: WeightedVisit[], shares?: number[]): number[] => {
    const own = groupBy(some, ({ time }) => bucketIndex(edges, time));
    const weigh = (group: WeightedVisit[] = []): number => sumOf(group, ({ weight }) => weight);
    return shares ? distribute(weigh(some), shares) : edges.slice(1).map((_, i) => weigh(own.get(i)));
  };
  // An id that crosses the edge of a bucket is in both, so the buckets' counts serve only as shares.
  const requests = spread(visits, whole ? undefined : edges.slice(1).map((_, i) => all.byBucket[i] ?? 0));
  const failures = spread(failed, allErrors ? undefined : estimateFailuresByBucket(edges, errors, erring));
  const used = scope.idPeriods.filter(({ from, to }) => all.last >= from && all.first < to);
  return {
    visits,
    buckets: requests.map((count, i) => ({ requests: Math.max(count, failures[i]!), errors: failures[i]! })),
    countedFrom:
      servicesOf(scope.idPeriods).length > 1 ? ["request-ids"] : [...new Set(used.map((one) => one.evidence))],
    ...(!whole && { estimated: allErrors ? ["requests", "durations"] : ["requests", "errors", "durations"] }),
    lowerBounds: true,
  };
}

async function countScopes(
  reader: StoreReader,
  all: VisitScope,
  { range, edges }: Omit<CountOptions, "sharing">,
  together: boolean,
) {
  const { idPeriods, where } = all;
  if (!idPeriods.length) return new Map<string, VisitCount>();
  const parts = [...groupBy(idPeriods, (stretch) => idFieldOf(stretch, together))].map(([ids, own]) => ({
    ids,
    idPeriods: own,
    where: allOf(IS_IN_VISIT, where),
  }));
  const [tallies, errors] = await Promise.all([
    readLineCounts(reader, range, parts, { edges, together }),
    readLineCounts(reader, range, [{ idPeriods, where: IS_ERROR }], { edges, together }),
  ]);
  // Counted together, each request brings the lines of all its services, so fewer are read.
  const sharing = together ? Math.min(servicesOf(idPeriods).length, MAX_SHARING_SERVICES) : tallies.size;
  const counts = [...tallies].map(async ([key, tally]): Promise<[string, VisitCount]> => {
    const scope = { where, idPeriods: idPeriods.filter(({ service }) => together || service === key) };
    return [key, await countScope(reader, scope, { range, edges, sharing }, tally, errors.get(key))];
  });
  return new Map((await Promise.all(counts)).filter(([, { visits }]) => visits.length));
}

/** For each service that has any, its visits in these stretches that have a line that matches. */
export function countVisits(
  reader: StoreReader,
  idPeriods: IdPeriod[],
  { range, where }: Selection,
  edges?: number[],
): Promise<Map<string, VisitCount>> {
  return countScopes(reader, { idPeriods, where }, { range, edges }, false);
}

/** The same, but a request that passed through several of the services counts once. */
export async function countVisitsTogether(
  reader: StoreReader,
  idPeriods: IdPeriod[],
  { range, where }: Selection,
  edges?: number[],
): Promise<VisitCount | undefined> {
  const together = servicesOf(idPeriods).length > 1;
  const [count] = (await countScopes(reader, { idPeriods, where }, { range, edges }, together)).values();
  return count;
}
