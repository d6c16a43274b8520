import { z } from "zod";
import { groupBy } from "@/lib/util/collections";
import { allOf, anyOf, equals, exists, not } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { AggregateRow } from "@/lib/store/store";
import { findInstanceField, instanceName } from "./instances";
import type { Axis } from "../series/axis";

/** One instance's memory and CPU in each bucket. A bucket with no measurement is null in JSON. */
export const resourceUsageSchema = z.object({
  instance: z.string(),
  memoryBytes: z.array(z.number().nullish()),
  cpu: z.array(z.number().nullish()).describe("1 is one whole core"),
});
type ResourceUsage = z.infer<typeof resourceUsageSchema>;

const MAX_INSTANCES = 10;
/** A `perf.cpu` above this is taken for Node's count of microseconds, not for a percentage. */
const MAX_CPU_PERCENT = 10_000;

const METRICS = {
  memory: { op: "max", field: ".perf.rss" },
  cpu: { op: "avg", field: ".perf.cpu" },
  at: { op: "avg", field: "time" },
} as const;

type UsageRow = AggregateRow<keyof typeof METRICS>;

/** The share of a core used in each row. `perf.cpu` is a percentage, or the microseconds used since start-up. */
function cpuOf(rows: UsageRow[]): (number | undefined)[] {
  if (rows.every(({ values }) => (values.cpu ?? 0) <= MAX_CPU_PERCENT)) {
    return rows.map(({ values: { cpu } }) => (cpu === undefined ? cpu : cpu / 100));
  }
  return rows.map(({ values }, i) => {
    const before = rows[i - 1]?.values;
    const share = (values.cpu! - (before?.cpu ?? NaN)) / 1000 / (values.at! - (before?.at ?? NaN));
    // A restart resets the counter, which makes the difference negative.
    return share >= 0 ? share : undefined;
  });
}

/** Reads memory and CPU by instance. The list is empty for a service that logs neither `perf.rss` nor `perf.cpu`. */
export async function readResourceUsage(
  reader: StoreReader,
  service: string,
  range: TimeRange,
  axis: Axis,
): Promise<ResourceUsage[]> {
  const measured = anyOf(exists(METRICS.memory.field), exists(METRICS.cpu.field));
  const selection = { range, where: allOf(equals("service", service), not(exists("kind")), measured) };
  const field = await findInstanceField(reader, selection);
  const by = [{ terms: field ?? "service", size: MAX_INSTANCES }, axis.dimension!];
  const rows = await reader.aggregate({ ...selection, by, metrics: METRICS });
  return [...groupBy(rows, (row) => String(row.keys[0]))]
    .map(([key, measurements]) => {
      measurements.sort((a, b) => Number(a.keys[1]) - Number(b.keys[1]));
      const byBucket = (values: (number | undefined)[]) =>
        axis.buckets.map((_, i) => values[measurements.findIndex((row) => row.keys[1] === i)]);
      const instance = field ? instanceName(field, key) : key;
      return {
        instance,
        memoryBytes: byBucket(measurements.map(({ values }) => values.memory)),
        cpu: byBucket(cpuOf(measurements)),
      };
    })
    .sort((a, b) => a.instance.localeCompare(b.instance));
}
