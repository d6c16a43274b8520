import { sumOf } from "@/lib/util/collections";
import type { RedPoint } from "../series/points";

/** The points from `start` up to `end` differ from the others by `score` standard errors. */
export interface Shift {
  start: number;
  end: number;
  score: number;
  measure: MeasureName;
}

export type MeasureName = "errors" | "latency" | "traffic";

interface Measure {
  name: MeasureName;
  /** On a scale where its noise is about the same at any level. */
  value(point: RedPoint): number;
  weight(point: RedPoint): number;
  /** A smaller difference is of no interest, however sure. */
  least: number;
}

const byRequests = ({ requests }: RedPoint): number => requests;
const byTimed = (rank: "p50" | "p95") => (point: RedPoint) => (point[rank] === undefined ? 0 : point.requests);
const logOf = (amount: number | undefined, floor: number): number => Math.log((amount ?? 0) + floor);
const traffic = (sign: number): Measure => ({
  name: "traffic",
  value: ({ requests, time, end }) => sign * Math.log((requests + 1) / (end - time)),
  weight: ({ time, end }) => end - time,
  least: Math.log(1.4),
});

const MEASURES: Measure[] = [
  {
    name: "errors",
    value: ({ errors, requests }) => Math.asin(Math.sqrt(errors / requests || 0)),
    weight: byRequests,
    least: 0.04,
  },
  { name: "latency", value: ({ p95 }) => logOf(p95, 20), weight: byTimed("p95"), least: Math.log(1.5) },
  { name: "latency", value: ({ p50 }) => logOf(p50, 20), weight: byTimed("p50"), least: Math.log(1.5) },
  traffic(1),
  traffic(-1),
];

const LEAST_SCORE = 5;
const SHORTEST_BASELINE = 0.1;
const SHORTEST_SHIFT = 2;
/** In a quiet service, two slow requests in a row stand out more than an outage does in a busy one. */
const FEWEST_REQUESTS = 20;

function shiftsIn(points: RedPoint[], { name, value, weight, least }: Measure): Shift[] {
  const weighed = points.map((point) => ({ x: value(point), w: weight(point) }));
  const total = sumOf(weighed, ({ w }) => w);
  const mean = sumOf(weighed, ({ x, w }) => x * w) / total;
  const spread = sumOf(weighed, ({ x, w }) => w * (x - mean) ** 2);
  const freedom = weighed.filter(({ w }) => w > 0).length - 2;
  const shifts: Shift[] = [];
  const all = sumOf(points, byRequests);
  for (let start = Math.max(2, Math.ceil(points.length * SHORTEST_BASELINE)); start < points.length; start++) {
    if (sumOf(points.slice(0, start), byRequests) < FEWEST_REQUESTS && name !== "traffic") continue;
    let [inside, excess, requests, known] = [0, 0, 0, 0];
    for (let end = start + 1; end <= points.length; end++) {
      const { x, w } = weighed[end - 1]!;
      [inside, excess] = [inside + w, excess + w * (x - mean)];
      // A bucket with no durations can neither begin nor end a rise in them, nor make one last.
      if (name === "latency" && !(w && weighed[start]!.w)) continue;
      known++;
      requests += points[end - 1]!.requests;
      // A drop in traffic is judged by the requests that did not come.
      if (Math.max(requests, (all * inside) / total) < FEWEST_REQUESTS) continue;
      const difference = excess / inside + excess / (total - inside);
      const explained = difference * excess;
      const score = Math.sqrt((explained * freedom) / Math.max(spread - explained, spread / 1000));
      if (known >= SHORTEST_SHIFT && difference >= least && score >= LEAST_SCORE)
        shifts.push({ start, end, score, measure: name });
    }
  }
  return shifts;
}

/** The stretch in which some series' errors, latency or traffic stand out most from the rest of it. */
export function findShift(series: RedPoint[][], ignored?: MeasureName): Shift | undefined {
  const measures = MEASURES.filter(({ name }) => name !== ignored);
  const shifts = series.flatMap((points) => measures.flatMap((measure) => shiftsIn(points, measure)));
  return shifts.reduce<Shift | undefined>((top, shift) => (shift.score > (top?.score ?? 0) ? shift : top), undefined);
}
