import { z } from "zod";
import { equals } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import { bucketEdges } from "@/lib/time/buckets";
import { timeRangeSchema } from "@/lib/time/schema";

const bucketSchema = timeRangeSchema.extend({
  count: z.number(),
  errors: z.number().describe("How many of the events are at level error or fatal"),
  warnings: z.number().describe("How many of the events are at level warn"),
});
export type HistogramBucket = z.infer<typeof bucketSchema>;

export const histogramSchema = z.object({ range: timeRangeSchema, buckets: z.array(bucketSchema) });

export async function histogram(reader: StoreReader, selection: Selection, zone: string, maxBuckets = 60) {
  const range = await closedRange(reader, selection);
  const edges = bucketEdges(range, zone, maxBuckets);
  const rows = await reader.aggregate({
    where: selection.where,
    range,
    by: [{ buckets: "time", edges }],
    metrics: {
      errors: { op: "count", where: equals("level", "error", "fatal") },
      warnings: { op: "count", where: equals("level", "warn") },
    },
  });
  const byIndex = new Map(rows.map((row) => [row.keys[0], row]));
  const buckets = edges.slice(1).map((to, index) => {
    const { count = 0, values } = byIndex.get(index) ?? {};
    return { from: edges[index]!, to, count, errors: values?.errors ?? 0, warnings: values?.warnings ?? 0 };
  });
  return { range, buckets };
}
