// Change-point detection: every run of buckets is compared with the rest of its series by a weighted t-test.
import { maxBy, sumOf } from "@/lib/util/collections";
import type { RedPoint } from "../series/points";

export const MEASURE_NAMES = ["errors", "latency", "traffic"] as const;
type MeasureName = (typeof MEASURE_NAMES)[number];

/** The points from index `start` up to, but not including, `end` differ from the others by `score` standard errors. */
interface Shift {
  start: number;
  end: number;
  score: number;
  measure: MeasureName;
}

interface Measure {
  name: MeasureName;
  /** The point's value, on a scale where the variance is about the same at every level. */
  value(point: RedPoint): number;
  weight(point: RedPoint): number;
  /** A smaller rise of the value is ignored, however significant it is. */
  minDifference: number;
}

const requestsOf = ({ requests }: RedPoint): number => requests;

const errorRate: Measure = {
  name: "errors",
  value: ({ errors, requests }) => Math.asin(Math.sqrt(errors / requests || 0)),
  weight: requestsOf,
  minDifference: 0.04,
};
const latency = (rank: "p50" | "p95"): Measure => ({
  name: "latency",
  value: (point) => Math.log((point[rank] ?? 0) + 20),
  weight: (point) => (point[rank] === undefined ? 0 : point.requests),
  minDifference: Math.log(1.5),
});
const traffic = (direction: 1 | -1): Measure => ({
  name: "traffic",
  value: ({ requests, time, end }) => direction * Math.log((requests + 1) / (end - time)),
  weight: ({ time, end }) => end - time,
  minDifference: Math.log(1.4),
});
const MEASURES = [errorRate, latency("p95"), latency("p50"), traffic(1), traffic(-1)];

const MIN_SCORE = 5;
const MIN_BASELINE_SHARE = 0.1;
const MIN_SHIFT_BUCKETS = 2;
/** Without this minimum, two slow requests in a quiet service would score higher than an outage in a busy one. */
const MIN_REQUESTS = 20;

function shiftsIn(points: RedPoint[], { name, value, weight, minDifference }: Measure): Shift[] {
  const samples = points.map((point) => ({ x: value(point), w: weight(point) }));
  const totalWeight = sumOf(samples, ({ w }) => w);
  const mean = sumOf(samples, ({ x, w }) => x * w) / totalWeight;
  const sumOfSquares = sumOf(samples, ({ x, w }) => w * (x - mean) ** 2);
  const degreesOfFreedom = samples.filter(({ w }) => w > 0).length - 2;
  const totalRequests = sumOf(points, requestsOf);
  const shifts: Shift[] = [];
  for (let start = Math.max(2, Math.ceil(points.length * MIN_BASELINE_SHARE)); start < points.length; start++) {
    if (sumOf(points.slice(0, start), requestsOf) < MIN_REQUESTS && name !== "traffic") continue;
    let [runWeight, excess, requests, buckets] = [0, 0, 0, 0];
    for (let end = start + 1; end <= points.length; end++) {
      const { x, w } = samples[end - 1]!;
      [runWeight, excess] = [runWeight + w, excess + w * (x - mean)];
      // A bucket without durations cannot begin or end a latency shift, and does not count towards its length.
      if (name === "latency" && !(w && samples[start]!.w)) continue;
      buckets++;
      requests += points[end - 1]!.requests;
      // A drop in traffic has few requests, so the requests that were expected in the run also meet the minimum.
      if (Math.max(requests, (totalRequests * runWeight) / totalWeight) < MIN_REQUESTS) continue;
      const difference = excess / runWeight + excess / (totalWeight - runWeight);
      const explained = difference * excess;
      const score = Math.sqrt((explained * degreesOfFreedom) / Math.max(sumOfSquares - explained, sumOfSquares / 1000));
      if (buckets >= MIN_SHIFT_BUCKETS && difference >= minDifference && score >= MIN_SCORE)
        shifts.push({ start, end, score, measure: name });
    }
  }
  return shifts;
}

/** Finds the run of buckets in which the errors, latency or traffic of any series differ most from the rest of it. */
export function findShift(series: RedPoint[][], ignored?: MeasureName): Shift | undefined {
  const measures = MEASURES.filter(({ name }) => name !== ignored);
  const shifts = series.flatMap((points) => measures.flatMap((measure) => shiftsIn(points, measure)));
  return maxBy(shifts, ({ score }) => score);
}
