import { ALWAYS } from "@/lib/query/condition";
import { readRange, type TimeRange } from "@/lib/query/time-range";
import type { Reader } from "@/lib/store/reader";
import { closedRange, type Question } from "@/lib/store/select";

/** The range that a URL names, with its open ends closed at the logs'. */
export function viewRange(reader: Reader, { from, to, tz }: Question): Promise<TimeRange> {
  return closedRange(reader, { range: readRange(from, to, { now: Date.now(), zone: tz }), where: ALWAYS });
}

export const spanOf = ({ from, to }: TimeRange): number => to - from;

/** The edges of equal slices, on whole milliseconds. */
export function evenEdges(range: TimeRange, slices: number): number[] {
  const edges = Array.from({ length: slices + 1 }, (_, i) => Math.round(range.from + (spanOf(range) * i) / slices));
  return [...new Set(edges)];
}
