import type { z } from "zod";
import { groupBy, sumOf } from "@/lib/util/collections";
import { basisOfSum } from "@/lib/requests/count/basis";
import type { VisitCount } from "@/lib/requests/count/count-visits";
import { figuresOfSample, sumOfFigures } from "@/lib/requests/count/figures";
import { countingBasisSchema } from "@/lib/requests/schema";
import type { Axis } from "./axis";
import { redSeriesSchema, toPoints, type RedSeries } from "./points";

/** A series that also says what its requests were counted from. */
export const countedSeriesSchema = redSeriesSchema.extend(countingBasisSchema.shape);
export type CountedSeries = z.infer<typeof countedSeriesSchema>;

/** With fewer sampled requests than this, a bucket gets no percentiles, because they would be noise. */
const MIN_SAMPLED_PER_BUCKET = 3;

/** The series of requests that have no request lines, and so were counted by their ids. */
export function seriesOfVisits({ visits, buckets: counts, ...basis }: VisitCount, axis: Axis): CountedSeries {
  const byBucket = groupBy(visits, ({ time }) => axis.buckets.findIndex(({ end }) => time < end));
  // Estimated counts have fractions. Rounding their running sum keeps the points adding up to the total.
  const countAt = (figure: "requests" | "errors", i: number): number => {
    const upTo = (end: number): number => Math.round(sumOf(counts.slice(0, end), (count) => count[figure]));
    return upTo(i + 1) - upTo(i);
  };
  const series = toPoints(axis, (i) => {
    const sample = byBucket.get(i) ?? [];
    const isEnough = !basis.estimated || sample.filter(({ erring }) => !erring).length >= MIN_SAMPLED_PER_BUCKET;
    const requests = countAt("requests", i);
    return { ...figuresOfSample(isEnough ? sample : []), requests, errors: Math.min(requests, countAt("errors", i)) };
  });
  return { ...figuresOfSample(visits), ...basis, series };
}

/** Adds up the requests that were counted by request lines and those that were counted by ids. */
export function sumSeries(byLines: RedSeries | undefined, byIds: CountedSeries | undefined, axis: Axis): CountedSeries {
  const parts = [byLines, byIds].filter((part) => part !== undefined);
  const series = toPoints(axis, (i) => sumOfFigures(parts.map((part) => part.series[i]!)));
  return { ...sumOfFigures(parts), ...basisOfSum(byLines?.requests ?? 0, byIds), series };
}
