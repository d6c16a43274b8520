import { ALWAYS } from "@/lib/query/condition";
import { readRange, type TimeRange } from "@/lib/query/time-range";
import type { Reader } from "@/lib/store/reader";
import { closedRange, type Question } from "@/lib/store/select";

/** The range that a URL names, with its open ends closed at the logs'. */
export function viewRange(reader: Reader, { from, to, tz }: Question): Promise<TimeRange> {
  return closedRange(reader, { range: readRange(from, to, { now: Date.now(), zone: tz }), where: ALWAYS });
}
