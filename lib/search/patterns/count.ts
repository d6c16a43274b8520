import { z } from "zod";
import { LEVELS } from "@/lib/event/levels";
import { listView } from "@/lib/event/view";
import { eventViewSchema } from "@/lib/event/view-schema";
import type { StoreReader } from "@/lib/store/reader";
import { sampleLines } from "@/lib/store/sample";
import { TIME_EXTENT } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import { bucketIndex } from "@/lib/time/buckets";
import { clamp } from "@/lib/util/numbers";
import { formatInteger } from "@/lib/util/text";
import { collapseToPatterns } from "./collapse";

const countedPatternSchema = z.object({
  template: z.string().describe("The message, with placeholders such as <id> and <n> where it varies"),
  query: z.string().describe("KQL that finds the pattern's events"),
  level: z.enum(LEVELS).optional().describe("The highest level among its events"),
  service: z.string(),
  count: z.number().describe("An estimate when the patterns are from a sample"),
  trend: z.array(z.number()).describe("The count in each bucket between the response's edges"),
  example: eventViewSchema,
});

export const patternCountsSchema = z.object({
  total: z.number(),
  sampled: z.number().describe("How many events were read; less than total means a sample"),
  edges: z.array(z.number()).describe("The edges of the trends' buckets, in epoch milliseconds"),
  patterns: z.array(countedPatternSchema),
});
export type PatternCounts = z.infer<typeof patternCountsSchema>;

const TREND_BUCKETS = 20;

export async function countPatterns(
  reader: StoreReader,
  selection: Selection,
  { limit = 100, sampleSize = 5000 } = {},
): Promise<PatternCounts> {
  const [row] = await reader.aggregate({ ...selection, metrics: TIME_EXTENT });
  const { first, last } = row?.values ?? {};
  if (!row || first === undefined || last === undefined) return { total: 0, sampled: 0, edges: [], patterns: [] };

  const step = (last + 1 - first) / TREND_BUCKETS;
  const edges = [...new Set(Array.from({ length: TREND_BUCKETS + 1 }, (_, i) => first + Math.round(i * step)))];
  const { events: sample, share } = await sampleLines(reader, { ...selection, total: row.count }, sampleSize);
  // The weight follows from the sample's actual size, which varies by chance, so that the counts add up to the total.
  const weight = share < 1 ? row.count / sample.length : 1;

  // Newest first, so that each pattern's example is its newest line.
  const patterns = collapseToPatterns(sample.toReversed()).map(({ events, ...pattern }) => {
    const trend = edges.slice(1).map(() => 0);
    // A line that arrived since the count may lie past the last edge.
    for (const event of events) trend[bucketIndex(edges, clamp(event.time, first, last))]! += weight;
    const count = Math.round(trend.reduce((sum, part) => sum + part));
    return { ...pattern, count, trend: trend.map(Math.round), example: events[0]! };
  });

  if (sample.length < row.count) {
    const size = `a sample of ${formatInteger(sample.length)} of the ${formatInteger(row.count)} lines`;
    const message = `Patterns are from ${size}: counts are estimates, and rare ones may be missing.`;
    reader.warn({ code: "sampled", message });
  }
  if (patterns.length > limit) {
    const message = `Only the commonest ${limit} of ${formatInteger(patterns.length)} patterns are listed.`;
    reader.warn({ code: "capped", message });
  }
  const commonest = patterns.sort((a, b) => b.count - a.count).slice(0, limit);
  const listed = commonest.map((pattern) => ({ ...pattern, example: listView(pattern.example) }));
  return { total: row.count, sampled: sample.length, edges, patterns: listed };
}
