import { sumOf } from "@/lib/util/collections";
import type { Field } from "@/lib/event/fields";
import type { Condition } from "@/lib/query/condition";
import { ALL_TIME, type TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { Dimension, Selection } from "@/lib/store/store";
import { MAX_SERVICES } from "./conditions";

/** The lines that one service wrote in one slice of time. */
export interface Activity {
  service: string;
  /** The value of the field that the cells are split by. */
  part?: string;
  slice: number;
  lines: number;
  /** How many of them match `marked`. */
  marked: number;
  first: number;
  last: number;
}

export const MINUTE = 60_000;
const MAX_SLICES = 100;
const MAX_PARTS = 5;
/** Two lines of one request may be this far apart, as when one has only whole seconds. */
const SLACK_MS = 2000;
/** A pause of this many usual intervals is hardly chance. */
const MIN_PAUSE_INTERVALS = 10;

/** Slices of whole minutes, which summaries can answer, and which stay put while a live range creeps on. */
function slicesOf({ from, to }: TimeRange): Dimension {
  const step = MINUTE * 2 ** Math.max(0, Math.ceil(Math.log2((to - from) / MINUTE / MAX_SLICES)));
  const start = Math.floor(from / step);
  const edges = Array.from({ length: Math.ceil(to / step) - start + 1 }, (_, i) => (start + i) * step);
  return { buckets: "time", edges };
}

/** When each service wrote the selection's lines, oldest first. */
export async function readActivity(
  reader: StoreReader,
  selection: Selection,
  { split, marked }: { split?: Field; marked?: Condition } = {},
): Promise<Activity[]> {
  const rows = await reader.aggregate<string>({
    ...selection,
    by: [
      { terms: "service", size: MAX_SERVICES },
      ...(split ? [{ terms: split, size: MAX_PARTS }] : []),
      slicesOf(selection.range),
    ],
    metrics: {
      first: { op: "min", field: "time" },
      last: { op: "max", field: "time" },
      ...(marked && { marked: { op: "count", where: marked } }),
    },
  });
  const cells = rows.map(({ keys, count, values }): Activity => ({
    service: String(keys[0]),
    part: split && String(keys[1]),
    slice: Number(keys.at(-1)),
    lines: count,
    marked: values.marked ?? 0,
    first: values.first!,
    last: values.last!,
  }));
  return cells.sort((a, b) => a.first - b.first);
}

export const linesIn = (cells: Activity[]): number => sumOf(cells, ({ lines }) => lines);

export const extentOfActivity = (cells: Activity[]): TimeRange => ({
  from: cells[0]!.first,
  to: cells.reduce((latest, { last }) => Math.max(latest, last), 0) + 1,
});

/** The shortest end of the cells' time that holds this many lines. */
export function latestRangeOf(cells: Activity[], wanted: number): TimeRange {
  let [start, lines] = [cells.length, 0];
  while (start > 0 && lines < wanted) lines += cells[--start]!.lines;
  return { from: cells[start]!.first, to: extentOfActivity(cells).to };
}

/** The long pauses of one kind of line during which another kind went on. The first and the last are open-ended. */
export function pausesIn(cells: Activity[], others: Activity[], shortestMs: number): TimeRange[] {
  if (!others.length) return [];
  if (!cells.length) return [ALL_TIME];
  const pauses: TimeRange[] = [];
  let from = ALL_TIME.from;
  for (const { first, last } of cells) {
    pauses.push({ from, to: first });
    from = Math.max(from, last + 1);
  }
  pauses.push({ from, to: ALL_TIME.to });
  const intervalMs = sumOf(cells, ({ first, last }) => last - first) / linesIn(cells);
  const leastMs = Math.max(shortestMs, MIN_PAUSE_INTERVALS * intervalMs);
  const extent = extentOfActivity(others);
  return pauses.filter(
    (pause) =>
      Math.min(pause.to, extent.to) - Math.max(pause.from, extent.from) >= leastMs &&
      others.some(({ first, last }) => last > pause.from + SLACK_MS && first < pause.to - SLACK_MS),
  );
}

/** Numbers that stay the same while a range creeps on by up to about this share of its length. */
export function rangeCacheKey({ from, to }: TimeRange, share: number, finestMs = 1): number[] {
  const grainMs = 2 ** Math.floor(Math.log2(Math.max(finestMs, (to - from) * share)));
  return [grainMs, Math.round(from / grainMs), Math.round(to / grainMs)];
}
