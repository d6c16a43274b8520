import { z } from "zod";
import { ALWAYS } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { DAY_MS, HOUR_MS, QUARTER_HOUR_MS } from "@/lib/time/units";
import type { StoreReader } from "./reader";

/** What a page shows when its URL names no range. */
export const defaultRangeSchema = z.object({
  from: z.string(),
  to: z.string(),
  moved: z.boolean().describe("The last hour is empty, so this is the range of the newest logs"),
});
export type DefaultRange = z.infer<typeof defaultRangeSchema>;

const WIDTHS_MS = [HOUR_MS, DAY_MS, 7 * DAY_MS, 366 * DAY_MS];
/** A range widens until it holds this many events, so that a sparse file is shown whole. */
const ENOUGH_EVENTS = 10_000;

const iso = (time: number, round: (seconds: number) => number): string =>
  new Date(round(time / 1000) * 1000).toISOString();

export async function findDefaultRange(reader: StoreReader, now = Date.now()): Promise<DefaultRange> {
  const readOne = (from: number, to: number, oldestFirst: boolean, count = false) =>
    reader.page({ range: { from: Math.max(0, from), to }, where: ALWAYS, limit: 1, oldestFirst, count });

  const [firstRecent] = (await readOne(now - HOUR_MS, now, true)).events;
  if (firstRecent)
    return { from: firstRecent.time > now - QUARTER_HOUR_MS ? "now-15m" : "now-1h", to: "now", moved: false };

  // Times in the future are mostly mistakes, so they count only when there are no others.
  const newest = (await readOne(0, now, false)).events[0] ?? (await readOne(now, ALL_TIME.to, false)).events[0];
  if (!newest) return { from: "now-1h", to: "now", moved: false };
  const to = newest.time + 1;
  let from = newest.time;
  for (const width of WIDTHS_MS) {
    const { events, total = 0 } = await readOne(to - width, to, true, true);
    from = events[0]?.time ?? from;
    if (total >= ENOUGH_EVENTS) break;
  }
  return { from: iso(from, Math.floor), to: iso(to, Math.ceil), moved: true };
}
