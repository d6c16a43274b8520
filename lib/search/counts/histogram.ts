import { bucketEdges } from "@/lib/time/buckets";
import { equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";

export interface HistogramBucket extends TimeRange {
  count: number;
  /** Of `count`, those at level error or fatal. */
  errors: number;
  warnings: number;
}

export interface Histogram {
  range: TimeRange;
  buckets: HistogramBucket[];
}

export async function histogram(
  reader: StoreReader,
  selection: Selection,
  zone: string,
  target = 60,
): Promise<Histogram> {
  const range = await closedRange(reader, selection);
  const edges = bucketEdges(range, zone, target);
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
