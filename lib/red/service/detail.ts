import { allOf, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { AggregateRow } from "@/lib/store/store";
import type { Bucket } from "../series/points";
import { axisOf, type AxisOptions } from "../red";
import { readResourceUsage, type ResourceUsage } from "./resource-usage";
import { planCounting } from "@/lib/requests/count/plan";

/** 499 is nginx's word for a client that left, which is no fault of the request's. */
const STATUS_CLASSES = [
  { name: "2xx", from: 100 },
  { name: "3xx", from: 300 },
  { name: "4xx", from: 400 },
  { name: "499", from: 499 },
  { name: "5xx", from: 500 },
] as const;
const STATUS_EDGES = [...STATUS_CLASSES.map(({ from }) => from), 600];

const DURATION_EDGES = [
  0,
  ...[1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((power) => [1, 2, 3, 5, 7].map((step) => step * power)),
  1e9,
];

export interface StatusClass {
  name: (typeof STATUS_CLASSES)[number]["name"];
  /** KQL for its requests. */
  query: string;
  counts: number[];
}

export interface ServiceDetail {
  buckets: Bucket[];
  /** Only the classes that occur. */
  statuses: StatusClass[];
  /** Requests by bucket, then by band of duration. `levels` are the bands' edges in milliseconds. */
  latency: { levels: number[]; counts: number[][] };
  usage: ResourceUsage[];
}

/** Counts by bucket and by the rows' second key, from `low` up to `high`. */
function gridOf(rows: AggregateRow[], buckets: Bucket[], low: number, high: number): number[][] {
  const grid = buckets.map(() => Array.from({ length: high - low }, () => 0));
  for (const { keys, count } of rows) grid[Number(keys[0])]![Number(keys[1]) - low] = count;
  return grid;
}

export async function readServiceDetail(
  reader: StoreReader,
  service: string,
  range: TimeRange,
  options: AxisOptions,
): Promise<ServiceDetail> {
  const axis = axisOf(reader, range, options);
  const { buckets } = axis;
  const where = allOf((await planCounting(reader, range)).requests, equals("service", service));
  const [statusRows, durationRows, usage] = await Promise.all([
    reader.aggregate({ range, where, by: [axis.dimension!, { buckets: "status", edges: STATUS_EDGES }] }),
    reader.aggregate({ range, where, by: [axis.dimension!, { buckets: "durationMs", edges: DURATION_EDGES }] }),
    readResourceUsage(reader, service, range, axis),
  ]);
  const byStatus = gridOf(statusRows, buckets, 0, STATUS_CLASSES.length);
  const statuses = STATUS_CLASSES.map(({ name, from }, i) => ({
    name,
    query: `status >= ${from} and status < ${STATUS_EDGES[i + 1]}`,
    counts: byStatus.map((counts) => counts[i]!),
  }));
  const bands = durationRows.map(({ keys }) => Number(keys[1]));
  const [low, high] = bands.length ? [Math.min(...bands), Math.max(...bands) + 1] : [0, 0];
  return {
    buckets,
    statuses: statuses.filter(({ counts }) => counts.some(Boolean)),
    latency: { levels: DURATION_EDGES.slice(low, high + 1), counts: gridOf(durationRows, buckets, low, high) },
    usage,
  };
}
