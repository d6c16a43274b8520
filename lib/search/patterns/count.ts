import type { EventView } from "@/lib/event/view-schema";
import { listView } from "@/lib/event/view";
import { bucketIndex } from "@/lib/time/buckets";
import type { StoreReader } from "@/lib/store/reader";
import { TIME_EXTENT } from "@/lib/store/select";
import { sampleLines } from "@/lib/store/sample";
import type { Selection } from "@/lib/store/store";
import { collapseToPatterns, type Pattern } from "./collapse";

export interface CountedPattern extends Omit<Pattern, "events"> {
  /** An estimate when the answer is from a sample. */
  count: number;
  /** The count in each of the answer's time slices. */
  trend: number[];
  example: EventView;
}

export interface PatternCounts {
  total: number;
  /** How many lines were read. Less than `total` means a sample. */
  sampled: number;
  /** The edges of the time slices. */
  edges: number[];
  patterns: CountedPattern[];
}

const TREND_BUCKETS = 20;

export async function countPatterns(
  reader: StoreReader,
  selection: Selection,
  { limit = 100, sampleSize = 5000 } = {},
): Promise<PatternCounts> {
  const [row] = await reader.aggregate({
    ...selection,
    metrics: TIME_EXTENT,
  });
  const { first, last } = row?.values ?? {};
  if (!row || first === undefined || last === undefined) return { total: 0, sampled: 0, edges: [], patterns: [] };

  const step = (last + 1 - first) / TREND_BUCKETS;
  const edges = [...new Set(Array.from({ length: TREND_BUCKETS + 1 }, (_, i) => first + Math.round(i * step)))];
  const { events: sample, share } = await sampleLines(reader, { ...selection, total: row.count }, sampleSize);
  // Weighed by how many lines chance really picked, so that the counts add up to the total.
  const weight = share < 1 ? row.count / sample.length : 1;

  // Newest first, so that each pattern's example is its newest line.
  const patterns = collapseToPatterns(sample.toReversed()).map(({ events, ...pattern }) => {
    const trend = edges.slice(1).map(() => 0);
    // A line that arrived since the count may lie past the last edge.
    for (const event of events) trend[bucketIndex(edges, Math.max(first, Math.min(last, event.time)))]! += weight;
    const count = Math.round(trend.reduce((sum, part) => sum + part));
    return { ...pattern, count, trend: trend.map(Math.round), example: events[0]! };
  });

  const number = (value: number): string => value.toLocaleString("en");
  if (sample.length < row.count) {
    const size = `a sample of ${number(sample.length)} of the ${number(row.count)} lines`;
    reader.warn({
      code: "sampled",
      message: `Patterns are from ${size}: counts are estimates, and rare ones may be missing.`,
    });
  }
  if (patterns.length > limit)
    reader.warn({
      code: "capped",
      message: `Only the commonest ${limit} of ${number(patterns.length)} patterns are listed.`,
    });
  const commonest = patterns.sort((a, b) => b.count - a.count).slice(0, limit);
  return {
    total: row.count,
    sampled: sample.length,
    edges,
    patterns: commonest.map((pattern) => ({ ...pattern, example: listView(pattern.example) })),
  };
}
