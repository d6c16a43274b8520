import { groupBy, sumOf } from "@/lib/util/collections";
import { basisOfSum, type CountingBasis } from "@/lib/requests/count/basis";
import type { VisitCount } from "@/lib/requests/count/count-visits";
import { figuresOfSample, sumOfFigures, type Figures } from "@/lib/requests/count/figures";
import { toPoints, type Axis, type RedSeries } from "./points";

export type CountedSeries = RedSeries & CountingBasis;

/** A bucket's durations would be noise with fewer sampled requests. */
const MIN_SAMPLED_PER_BUCKET = 3;

export function seriesOfVisits(
  { visits, buckets: counts, ...basis }: VisitCount,
  { buckets, now }: Axis,
): CountedSeries {
  const byBucket = groupBy(visits, ({ time }) => buckets.findIndex(({ end }) => time < end));
  // Rounding the running sum keeps the points adding up to the total.
  const rounded = (figure: "requests" | "errors", i: number): number => {
    const upTo = (end: number): number => Math.round(sumOf(counts.slice(0, end), (count) => count[figure]));
    return upTo(i + 1) - upTo(i);
  };
  const figures = buckets.map((_, i): Figures => {
    const own = byBucket.get(i) ?? [];
    const telling = !basis.estimated || own.filter(({ erring }) => !erring).length >= MIN_SAMPLED_PER_BUCKET;
    const requests = rounded("requests", i);
    return { ...figuresOfSample(telling ? own : []), requests, errors: Math.min(requests, rounded("errors", i)) };
  });
  return { ...figuresOfSample(visits), ...basis, series: toPoints(figures, buckets, now) };
}

/** The requests that have request lines, and those that have none, as one. */
export function sumSeries(
  byLines: RedSeries | undefined,
  byIds: CountedSeries | undefined,
  { buckets, now }: Axis,
): CountedSeries {
  const parts = [byLines, byIds].filter((part) => part !== undefined);
  const points = buckets.map((_, i) => sumOfFigures(parts.map(({ series }) => series[i]!)));
  return {
    ...sumOfFigures(parts),
    ...basisOfSum(byLines?.requests ?? 0, byIds),
    series: toPoints(points, buckets, now),
  };
}
