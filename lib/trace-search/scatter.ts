import { z } from "zod";
import type { LogEvent } from "@/lib/event/event";
import { allOf, exists, not } from "@/lib/query/condition";
import { IS_FAILURE } from "@/lib/requests/count/conditions";
import { requestRowSchema, rowOfEvent } from "@/lib/requests/request-row";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import { bucketEdges } from "@/lib/time/buckets";

/** A request on the scatter plot of durations. */
export const dotSchema = requestRowSchema.extend({
  durationMs: z.number(),
  count: z.number().describe("How many requests of about this time and duration the dot stands for"),
});
export type Dot = z.infer<typeof dotSchema>;

const MAX_SINGLE_DOTS = 3000;
const TIME_BUCKETS = 130;
const DURATION_EDGES_MS = [0, ...Array.from({ length: 40 }, (_, step) => 1.45 ** step), Number.MAX_SAFE_INTEGER];

const dotOf = (line: LogEvent, count: number): Dot => ({
  ...rowOfEvent(line),
  durationMs: line.durationMs ?? 0,
  count,
});

/** A dot for each request if they are few. Otherwise one for each cell of a grid, so that no outlier is lost. */
export async function readScatterDots(
  reader: StoreReader,
  { range, where }: Selection,
  total: number,
  zone: string,
): Promise<Dot[]> {
  const timed = allOf(where, exists("durationMs"));
  if (total <= MAX_SINGLE_DOTS) {
    const { events } = await reader.page({ range, where: timed, limit: MAX_SINGLE_DOTS });
    return events.map((event) => dotOf(event, 1));
  }
  const by = [
    { buckets: "time" as const, edges: bucketEdges(range, zone, TIME_BUCKETS) },
    { buckets: "durationMs" as const, edges: DURATION_EDGES_MS },
  ];
  const grids = [not(IS_FAILURE), IS_FAILURE].map((outcome) =>
    reader.aggregate({ range, where: allOf(timed, outcome), by, sample: true }),
  );
  return (await Promise.all(grids)).flat().flatMap(({ sample, count }) => (sample ? dotOf(sample, count) : []));
}
