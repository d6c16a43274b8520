import { DateTime, Duration, type DurationLikeObject } from "luxon";
import { lengthOf, type TimeRange } from "./range";
import { MINUTE_MS } from "./units";

const steps = (unit: keyof DurationLikeObject, amounts: number[]): DurationLikeObject[] =>
  amounts.map((amount) => ({ [unit]: amount }));

/** Only steps that divide a day, so that every day's buckets begin at its midnight. */
const STEPS = [
  ...steps("milliseconds", [1, 10, 50, 100, 250, 500]),
  ...steps("seconds", [1, 2, 5, 10, 15, 30]),
  ...steps("minutes", [1, 2, 5, 10, 15, 30]),
  ...steps("hours", [1, 2, 3, 6, 12]),
  ...steps("days", [1, 7]),
  ...steps("months", [1, 3]),
  ...steps("years", [1, 10]),
];

function floorTo(time: DateTime, step: DurationLikeObject): DateTime {
  if (step.years) return time.startOf("year");
  if (step.months) return time.startOf("month");
  if (step.days) return time.startOf(step.days === 7 ? "week" : "day");
  if (step.hours) return time.startOf("hour").set({ hour: time.hour - (time.hour % step.hours) });
  const size = Duration.fromObject(step).toMillis();
  return time.minus((((time.toMillis() + time.offset * MINUTE_MS) % size) + size) % size);
}

function nextEdge(time: DateTime, step: DurationLikeObject): DateTime {
  // Where daylight saving skips a midnight, that day begins at 01:00. The day after must begin at midnight again.
  if (step.days || step.months || step.years) return time.plus(step).startOf("day");
  if (!step.hours || step.hours === 1) return time.plus(step);
  // Hours are counted on the wall clock, so one bucket absorbs the hour that daylight saving adds or drops.
  const hour = time.hour - (time.hour % step.hours) + step.hours;
  return hour >= 24 ? time.plus({ days: 1 }).startOf("day") : time.set({ hour });
}

/**
 * The edges of at most about `target` buckets on round times of the viewer's zone, covering the range.
 * Stores take edges, not an interval, so 23- and 25-hour days come out the same on all of them.
 */
export function bucketEdges({ from, to }: TimeRange, zone: string, target = 60): number[] {
  const step =
    STEPS.find((candidate) => (to - from) / Duration.fromObject(candidate).toMillis() <= target) ?? STEPS.at(-1)!;
  let time = floorTo(DateTime.fromMillis(from, { zone }), step);
  const edges = [time.toMillis()];
  do edges.push((time = nextEdge(time, step)).toMillis());
  while (time.toMillis() < to);
  return edges;
}

/** The bucket that holds the value, or -1. */
export function bucketIndex(edges: number[], value: number): number {
  if (!(value >= edges[0]! && value < edges.at(-1)!)) return -1;
  let [low, high] = [0, edges.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (edges[middle]! <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** The edges of `count` equal buckets, rounded to whole milliseconds. */
export function evenEdges(range: TimeRange, count: number): number[] {
  const edges = Array.from({ length: count + 1 }, (_, i) => Math.round(range.from + (lengthOf(range) * i) / count));
  return [...new Set(edges)];
}
