import { z } from "zod";
import { allOf, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { AggregateRow } from "@/lib/store/store";
import { planCounting } from "@/lib/requests/count/plan";
import { axisOf, bucketSchema, type AxisOptions, type Bucket } from "../series/axis";
import { readResourceUsage, resourceUsageSchema } from "./resource-usage";

/** nginx logs 499 when the client closes the connection. That is not a bad request, so it is kept apart from 4xx. */
const STATUS_CLASSES = [
  { name: "2xx", from: 100 },
  { name: "3xx", from: 300 },
  { name: "4xx", from: 400 },
  { name: "499", from: 499 },
  { name: "5xx", from: 500 },
] as const;
const STATUS_EDGES = [...STATUS_CLASSES.map(({ from }) => from), 600];

const DURATION_EDGES_MS = [
  0,
  ...[1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((power) => [1, 2, 3, 5, 7].map((step) => step * power)),
  1e9,
];

const statusClassSchema = z.object({
  name: z.enum(STATUS_CLASSES.map(({ name }) => name)),
  query: z.string().describe("KQL for the requests of this class"),
  counts: z.array(z.number()).describe("Requests in each bucket"),
});
export type StatusClass = z.infer<typeof statusClassSchema>;

export const serviceDetailSchema = z.object({
  buckets: z.array(bucketSchema),
  statuses: z.array(statusClassSchema).describe("Only the classes that occur"),
  latency: z.object({
    levels: z.array(z.number()).describe("The edges of the duration bands, in milliseconds"),
    counts: z.array(z.array(z.number())).describe("Requests by bucket, then by duration band"),
  }),
  usage: z.array(resourceUsageSchema),
});

/**
 * Arranges the rows' counts by bucket, then by their second key, which runs from `low` up to but not including `high`.
 */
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
): Promise<z.infer<typeof serviceDetailSchema>> {
  const axis = axisOf(reader, range, options);
  const { buckets } = axis;
  const where = allOf((await planCounting(reader, range)).requests, equals("service", service));
  const [statusRows, durationRows, usage] = await Promise.all([
    reader.aggregate({ range, where, by: [axis.dimension!, { buckets: "status", edges: STATUS_EDGES }] }),
    reader.aggregate({ range, where, by: [axis.dimension!, { buckets: "durationMs", edges: DURATION_EDGES_MS }] }),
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
    latency: { levels: DURATION_EDGES_MS.slice(low, high + 1), counts: gridOf(durationRows, buckets, low, high) },
    usage,
  };
}
