import { z } from "zod";
import { figuresSchema, RED_METRICS, type Figures } from "@/lib/requests/count/figures";
import type { StoreReader } from "@/lib/store/reader";
import type { AggregateRow, Dimension, Selection } from "@/lib/store/store";
import { groupBy } from "@/lib/util/collections";
import { bucketSchema, type Axis } from "./axis";

export const redPointSchema = bucketSchema.extend({
  ...figuresSchema.shape,
  rate: z.number().optional().describe("Requests per second in the elapsed part of the bucket; absent if too early"),
});
export type RedPoint = z.infer<typeof redPointSchema>;

/** The RED figures of a whole range, and of each of its buckets. */
export const redSeriesSchema = figuresSchema.extend({ series: z.array(redPointSchema) });
export type RedSeries = z.infer<typeof redSeriesSchema>;

type RedRow = AggregateRow<keyof typeof RED_METRICS>;

const roundMs = (ms: number | undefined): number | undefined => (ms === undefined ? ms : Math.round(ms * 100) / 100);

function figuresOf(row: RedRow | undefined): Figures {
  if (!row?.count) return { requests: 0, errors: 0 };
  const { errors = 0, p50, p95, p99 } = row.values;
  return { requests: row.count, errors, p50: roundMs(p50), p95: roundMs(p95), p99: roundMs(p99) };
}

/** Makes a point for each bucket of the axis, with its request rate. */
export function toPoints({ buckets, now }: Axis, figuresAt: (index: number) => Figures): RedPoint[] {
  const widestMs = Math.max(...buckets.map(({ time, end }) => end - time));
  return buckets.map((bucket, i) => {
    const figures = figuresAt(i);
    // A bucket in the future counts in full, since it can hold the lines of a host whose clock runs ahead.
    const elapsedMs = (bucket.time < now ? Math.min(bucket.end, now) : bucket.end) - bucket.time;
    // A rate over a very short time is noise, and an unfinished bucket may be empty only because its lines are late.
    const hasRate = elapsedMs > widestMs / 3 && (!bucket.unfinished || figures.requests > 0);
    return { ...bucket, ...figures, rate: hasRate ? (figures.requests * 1000) / elapsedMs : undefined };
  });
}

/** Reads a series for each value of `group`, busiest first. Without `group`, there is one for the whole selection. */
export async function readSeriesBy(
  reader: StoreReader,
  selection: Selection,
  axis: Axis,
  group?: Dimension,
  metrics = RED_METRICS,
): Promise<(RedSeries & { key: string })[]> {
  const by = group ? [group] : [];
  const [totals, bucketRows] = await Promise.all([
    reader.aggregate({ ...selection, by, metrics }),
    axis.dimension ? reader.aggregate({ ...selection, by: [...by, axis.dimension], metrics }) : [],
  ]);
  const keyOf = (row: RedRow): string => (group ? String(row.keys[0]) : "");
  const rowsByKey = groupBy(bucketRows, keyOf);
  return totals
    .map((total) => {
      const byIndex = new Map(rowsByKey.get(keyOf(total))?.map((row) => [row.keys.at(-1), row]));
      return { key: keyOf(total), ...figuresOf(total), series: toPoints(axis, (i) => figuresOf(byIndex.get(i))) };
    })
    .sort((a, b) => b.requests - a.requests || a.key.localeCompare(b.key));
}
