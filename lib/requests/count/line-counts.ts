import { allOf } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { countOf } from "@/lib/store/sample";
import { TIME_EXTENT } from "@/lib/store/select";
import type { AggregateRow, Metric, Selection } from "@/lib/store/store";
import type { TimeRange } from "@/lib/time/range";
import { MINUTE_MS } from "@/lib/time/units";
import { BY_SERVICE } from "./conditions";
import { inPeriods, type IdPeriod } from "./id-periods";

/** The store's counts of some lines, with the times of the first and the last. */
export interface LineCounts {
  lines: number;
  ids: number;
  first: number;
  last: number;
  /** For each time bucket, the number of distinct ids, or of lines if the query counts no ids. */
  byBucket: number[];
}

/** Asks for the counts of the selection's lines within some id periods. */
export interface CountQuery extends Selection {
  idPeriods: IdPeriod[];
  /** The field whose distinct values are counted. */
  ids?: "spanId" | "traceId";
  /** The edges of the time buckets; empty for none. */
  edges: number[];
  /** Count all services as one, under the key "". */
  together: boolean;
}

/** Counting distinct ids takes a scan, which above this many lines is too slow to repeat at each refresh. */
const MIN_CACHED_LINES = 200_000;
const STEPS_PER_RANGE = 16;
const CACHE_TTL_MS = 30 * MINUTE_MS;

/** The edges of the buckets that overlap the range. */
const edgesOver = ({ from, to }: TimeRange, edges: number[]): number[] =>
  edges.filter((_, i) => (edges[i + 1] ?? Infinity) > from && (edges[i - 1] ?? -Infinity) < to);

async function readRows(reader: StoreReader, query: CountQuery) {
  const { range, ids } = query;
  const where = allOf(inPeriods(query.idPeriods), query.where);
  const by = query.together ? [] : [BY_SERVICE];
  const metrics: Record<string, Metric> = ids ? { ids: { op: "distinct", field: ids } } : {};
  const edges = edgesOver(range, query.edges);
  const [totals, buckets] = await Promise.all([
    reader.aggregate<string>({ range, where, by, metrics: { ...metrics, ...TIME_EXTENT } }),
    edges.length > 1 ? reader.aggregate({ range, where, by: [...by, { buckets: "time", edges }], metrics }) : [],
  ]);
  return { totals, buckets: buckets.map((row) => ({ row, start: edges[Number(row.keys.at(-1))]! })) };
}

/**
 * Caches the middle of a long range for as long as its number of lines stays the same, and scans only the ends again.
 * The few ids that cross one of the two cuts count twice, among hundreds of thousands of lines.
 */
async function readInPieces(reader: StoreReader, query: CountQuery) {
  const { from, to } = query.range;
  const stepMs = MINUTE_MS * 2 ** Math.max(0, Math.floor(Math.log2((to - from) / MINUTE_MS / STEPS_PER_RANGE)));
  const range = { from: Math.ceil(from / stepMs) * stepMs, to: Math.floor(to / stepMs) * stepMs };
  const lines = range.from < range.to ? await countOf(reader, { range, where: inPeriods(query.idPeriods) }) : 0;
  if (lines < MIN_CACHED_LINES) return [await readRows(reader, query)];
  const middle = { ...query, range, edges: edgesOver(range, query.edges) };
  const ends = [
    { from, to: range.from },
    { from: range.to, to },
  ];
  return Promise.all([
    reader.cached(JSON.stringify(["ids", middle, lines]), CACHE_TTL_MS, (shared) => readRows(shared, middle)),
    ...ends.filter((end) => end.from < end.to).map((end) => readRows(reader, { ...query, range: end })),
  ]);
}

/** Runs queries that share their range, edges and grouping, and adds up their counts for each service. */
export async function readLineCounts(reader: StoreReader, queries: CountQuery[]): Promise<Map<string, LineCounts>> {
  const { edges, together } = queries[0]!;
  const results = await Promise.all(queries.map((query) => (query.ids ? readInPieces : readRows)(reader, query)));
  const byService = new Map<string, LineCounts>();
  const countsOf = ({ keys }: AggregateRow): LineCounts => {
    const key = together ? "" : String(keys[0]);
    const counts = byService.get(key) ?? { lines: 0, ids: 0, first: Infinity, last: 0, byBucket: [] };
    byService.set(key, counts);
    return counts;
  };
  for (const { totals, buckets } of results.flat()) {
    for (const row of totals.filter(({ count }) => count)) {
      const counts = countsOf(row);
      counts.lines += row.count;
      counts.ids += row.values.ids ?? 0;
      counts.first = Math.min(counts.first, row.values.first!);
      counts.last = Math.max(counts.last, row.values.last!);
    }
    for (const { row, start } of buckets) {
      const [{ byBucket }, index] = [countsOf(row), edges.indexOf(start)];
      byBucket[index] = (byBucket[index] ?? 0) + (row.values.ids ?? row.count);
    }
  }
  return byService;
}
