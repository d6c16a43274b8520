import { groupBy } from "@/lib/util/collections";
import { allOf, anyOf, equals, exists, not } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { AggregateRow } from "@/lib/store/store";
import { findInstanceField, instanceName } from "./instances";
import type { Axis } from "../series/points";

/** One instance's use of its machine, in each bucket that has a `stat` line. */
export interface ResourceUsage {
  instance: string;
  memoryBytes: (number | undefined)[];
  /** 1 is one whole core. */
  cpu: (number | undefined)[];
}

const MAX_INSTANCES = 10;
/** Above this, `perf.cpu` is no percentage but Node's count of microseconds. */
const HIGHEST_PERCENT = 10_000;

const METRICS = {
  memory: { op: "max", field: ".perf.rss" },
  cpu: { op: "avg", field: ".perf.cpu" },
  at: { op: "avg", field: "time" },
} as const;

type UsageRow = AggregateRow<keyof typeof METRICS>;

/** `perf.cpu` is a percentage, or the microseconds used since the process began. */
function cpuOf(rows: UsageRow[]): (number | undefined)[] {
  if (rows.every(({ values }) => (values.cpu ?? 0) <= HIGHEST_PERCENT)) {
    return rows.map(({ values: { cpu } }) => (cpu === undefined ? cpu : cpu / 100));
  }
  return rows.map(({ values }, i) => {
    const before = rows[i - 1]?.values;
    const share = (values.cpu! - (before?.cpu ?? NaN)) / 1000 / (values.at! - (before?.at ?? NaN));
    // A restart sets the count back.
    return share >= 0 ? share : undefined;
  });
}

/** Memory and CPU by instance; empty for a service that writes no `stat` lines. */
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
    .map(([key, own]) => {
      own.sort((a, b) => Number(a.keys[1]) - Number(b.keys[1]));
      const spread = (values: (number | undefined)[]) =>
        axis.buckets.map((_, i) => values[own.findIndex((row) => row.keys[1] === i)]);
      const instance = field ? instanceName(field, key) : key;
      return { instance, memoryBytes: spread(own.map(({ values }) => values.memory)), cpu: spread(cpuOf(own)) };
    })
    .sort((a, b) => a.instance.localeCompare(b.instance));
}
