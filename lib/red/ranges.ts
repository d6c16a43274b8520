import { ALWAYS } from "@/lib/query/condition";
import { parseRange } from "@/lib/time/parse-range";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange, type SearchParams } from "@/lib/store/select";

/** Parses a URL's time range. An open end becomes the time of the first or last line. */
export function resolveRange(reader: StoreReader, { from, to, tz }: SearchParams): Promise<TimeRange> {
  return closedRange(reader, { range: parseRange(from, to, { now: Date.now(), zone: tz }), where: ALWAYS });
}
