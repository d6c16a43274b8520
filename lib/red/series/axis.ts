import { z } from "zod";
import type { StoreReader } from "@/lib/store/reader";
import type { Dimension } from "@/lib/store/store";
import { bucketEdges } from "@/lib/time/buckets";
import type { TimeRange } from "@/lib/time/range";

export const bucketSchema = z.object({
  time: z.number().describe("The bucket's start, in epoch milliseconds; never before the range's"),
  end: z.number().describe("The bucket's end, exclusive; never after the range's"),
  unfinished: z.boolean().optional().describe("More lines may still arrive for this bucket"),
});
export type Bucket = z.infer<typeof bucketSchema>;

/** The time buckets that all series of one response share. `dimension` groups an aggregation by them. */
export interface Axis {
  edges?: number[];
  dimension?: Dimension;
  buckets: Bucket[];
  now: number;
}

export interface AxisOptions {
  /** The viewer's time zone. Buckets begin on round times of this zone. */
  zone?: string;
  /** The approximate maximum number of buckets. With 0, only totals are read, which halves the work. */
  buckets?: number;
  now?: number;
}

/** A request is logged only when it ends, and its line takes a moment more to reach the store. */
const MIN_ARRIVAL_LAG_MS = 2000;

export function axisOf(reader: StoreReader, range: TimeRange, options: AxisOptions): Axis {
  const { zone = "UTC", buckets: target = 60, now = Date.now() } = options;
  if (!target) return { buckets: [], now };
  const edges = bucketEdges(range, zone, target);
  const completeUntil = now - Math.max(MIN_ARRIVAL_LAG_MS, reader.store.arrivalLagMs);
  const buckets = edges.slice(1).map((edge, i) => {
    const end = Math.min(edge, range.to);
    return { time: Math.max(edges[i]!, range.from), end, unfinished: end > completeUntil || undefined };
  });
  return { edges, dimension: { buckets: "time", edges }, buckets, now };
}
