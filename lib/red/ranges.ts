import { ALWAYS } from "@/lib/query/condition";
import { parseRange, type TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange, type SearchParams } from "@/lib/store/select";

/** The range that a URL names, with its open ends closed at the logs'. */
export function resolveRange(reader: StoreReader, { from, to, tz }: SearchParams): Promise<TimeRange> {
  return closedRange(reader, { range: parseRange(from, to, { now: Date.now(), zone: tz }), where: ALWAYS });
}

export const lengthOf = ({ from, to }: TimeRange): number => to - from;

/** The edges of equal slices, on whole milliseconds. */
export function evenEdges(range: TimeRange, slices: number): number[] {
  const edges = Array.from({ length: slices + 1 }, (_, i) => Math.round(range.from + (lengthOf(range) * i) / slices));
  return [...new Set(edges)];
}
