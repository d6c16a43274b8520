import type { Field } from "@/lib/event/fields";
import type { Condition } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { TIME_EXTENT } from "@/lib/store/select";
import type { Dimension, Selection } from "@/lib/store/store";
import { ALL_TIME, type TimeRange } from "@/lib/time/range";
import { MINUTE_MS } from "@/lib/time/units";
import { sumOf } from "@/lib/util/collections";
import { BY_SERVICE } from "./conditions";

/** A summary of the lines that one service wrote in one slice of time. */
export interface Activity {
  service: string;
  /** The lines' value of the `split` field, if `readActivity` was given one. */
  part?: string;
  slice: number;
  lines: number;
  /** How many of the lines match the `marked` condition of `readActivity`. */
  marked: number;
  first: number;
  last: number;
}

const MAX_SLICES = 100;
const MAX_PARTS = 5;
/** Two lines of one request may be this far apart, as when one of them has only whole seconds. */
const SLACK_MS = 2000;
/** A pause must last this many times the usual interval between lines, so that it is unlikely to be chance. */
const MIN_PAUSE_INTERVALS = 10;

/** Slices of whole minutes: the embedded store's summaries can count those, and they stay fixed as a range moves. */
function slicesOf({ from, to }: TimeRange): Dimension {
  const step = MINUTE_MS * 2 ** Math.max(0, Math.ceil(Math.log2((to - from) / MINUTE_MS / MAX_SLICES)));
  const start = Math.floor(from / step);
  const edges = Array.from({ length: Math.ceil(to / step) - start + 1 }, (_, i) => (start + i) * step);
  return { buckets: "time", edges };
}

/** Reads when each service wrote the selection's lines, oldest first. */
export async function readActivity(
  reader: StoreReader,
  selection: Selection,
  { split, marked }: { split?: Field; marked?: Condition } = {},
): Promise<Activity[]> {
  const parts = split ? [{ terms: split, size: MAX_PARTS }] : [];
  const rows = await reader.aggregate<string>({
    ...selection,
    by: [BY_SERVICE, ...parts, slicesOf(selection.range)],
    metrics: { ...TIME_EXTENT, ...(marked && { marked: { op: "count", where: marked } }) },
  });
  const activity = rows.map(({ keys, count, values }): Activity => ({
    service: String(keys[0]),
    part: split && String(keys[1]),
    slice: Number(keys.at(-1)),
    lines: count,
    marked: values.marked ?? 0,
    first: values.first!,
    last: values.last!,
  }));
  return activity.sort((a, b) => a.first - b.first);
}

export const linesIn = (activity: Activity[]): number => sumOf(activity, ({ lines }) => lines);

export const extentOfActivity = (activity: Activity[]): TimeRange => ({
  from: activity[0]!.first,
  to: activity.reduce((latest, { last }) => Math.max(latest, last), 0) + 1,
});

/** The newest part of the activity's time that holds at least `wanted` lines, or all of it. */
export function latestRangeOf(activity: Activity[], wanted: number): TimeRange {
  let [start, lines] = [activity.length, 0];
  while (start > 0 && lines < wanted) lines += activity[--start]!.lines;
  return { from: activity[start]!.first, to: extentOfActivity(activity).to };
}

/** The long pauses in `activity` during which `others` went on. A pause at either end is open-ended. */
export function pausesIn(activity: Activity[], others: Activity[], shortestMs: number): TimeRange[] {
  if (!others.length) return [];
  if (!activity.length) return [ALL_TIME];
  const pauses: TimeRange[] = [];
  let from = ALL_TIME.from;
  for (const { first, last } of activity) {
    pauses.push({ from, to: first });
    from = Math.max(from, last + 1);
  }
  pauses.push({ from, to: ALL_TIME.to });
  const intervalMs = sumOf(activity, ({ first, last }) => last - first) / linesIn(activity);
  const leastMs = Math.max(shortestMs, MIN_PAUSE_INTERVALS * intervalMs);
  const extent = extentOfActivity(others);
  return pauses.filter(
    (pause) =>
      Math.min(pause.to, extent.to) - Math.max(pause.from, extent.from) >= leastMs &&
      others.some(({ first, last }) => last > pause.from + SLACK_MS && first < pause.to - SLACK_MS),
  );
}

/** A cache key that stays the same while a live range moves by up to about `share` of its length. */
export function rangeCacheKey({ from, to }: TimeRange, share: number, finestMs = 1): number[] {
  const stepMs = 2 ** Math.floor(Math.log2(Math.max(finestMs, (to - from) * share)));
  return [stepMs, Math.round(from / stepMs), Math.round(to / stepMs)];
}
