import { allOf, type Condition } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { TIME_EXTENT } from "@/lib/store/select";
import { countOf } from "@/lib/store/sample";
import type { Dimension, Metric, AggregateRow } from "@/lib/store/store";
import { MINUTE } from "./activity";
import { MAX_SERVICES } from "./conditions";
import { inPeriods, type IdPeriod } from "./id-periods";

/** What the store says of some lines. */
export interface LineCounts {
  lines: number;
  ids: number;
  first: number;
  last: number;
  /** Different ids, or where none are counted, lines. */
  byBucket: number[];
}

/** The lines of some stretches that match, and the field whose different values are counted among them. */
export interface CountQuery {
  idPeriods: IdPeriod[];
  where: Condition;
  ids?: "spanId" | "traceId";
}

interface Grouping {
  edges?: number[];
  /** One tally for all services, under the key "". */
  together: boolean;
}

interface Rows {
  wholes: AggregateRow[];
  /** Each with the time at which its bucket begins. */
  points: { row: AggregateRow; time: number }[];
}

/** Counting ids takes a scan. Among more lines than this, it is too slow to repeat at each refresh. */
const MIN_CACHED_LINES = 200_000;
const STEPS_PER_RANGE = 16;
const CACHE_TTL_MS = 30 * MINUTE;

/** The edges of the buckets that overlap the range. */
const edgesOver = ({ from, to }: TimeRange, edges: number[]): number[] =>
  edges.filter((_, i) => (edges[i + 1] ?? Infinity) > from && (edges[i - 1] ?? -Infinity) < to);

async function readRows(reader: StoreReader, range: TimeRange, part: CountQuery, grouping: Grouping): Promise<Rows> {
  const where = allOf(inPeriods(part.idPeriods), part.where);
  const by: Dimension[] = grouping.together ? [] : [{ terms: "service", size: MAX_SERVICES }];
  const metrics: Record<string, Metric> = part.ids ? { ids: { op: "distinct", field: part.ids } } : {};
  const edges = edgesOver(range, grouping.edges ?? []);
  const [wholes, points] = await Promise.all([
    reader.aggregate<string>({ range, where, by, metrics: { ...metrics, ...TIME_EXTENT } }),
    edges.length > 1 ? reader.aggregate({ range, where, by: [...by, { buckets: "time", edges }], metrics }) : [],
  ]);
  return { wholes, points: points.map((row) => ({ row, time: edges[Number(row.keys.at(-1))]! })) };
}

/**
 * Remembers the middle of a long range for as long as it has the same number of lines, and scans only its ends anew.
 * The few ids that cross one of the two cuts count twice, among some hundred thousand lines.
 */
async function readInPieces(
  reader: StoreReader,
  range: TimeRange,
  part: CountQuery,
  grouping: Grouping,
): Promise<Rows[]> {
  const grainMs = MINUTE * 2 ** Math.max(0, Math.floor(Math.log2((range.to - range.from) / MINUTE / STEPS_PER_RANGE)));
  const middle = { from: Math.ceil(range.from / grainMs) * grainMs, to: Math.floor(range.to / grainMs) * grainMs };
  const lines =
    middle.from < middle.to ? await countOf(reader, { range: middle, where: inPeriods(part.idPeriods) }) : 0;
  if (lines < MIN_CACHED_LINES) return [await readRows(reader, range, part, grouping)];
  const key = JSON.stringify(["ids", middle, lines, part, grouping.together, edgesOver(middle, grouping.edges ?? [])]);
  const ends = [
    { from: range.from, to: middle.from },
    { from: middle.to, to: range.to },
  ];
  return Promise.all([
    reader.cached(key, CACHE_TTL_MS, (shared) => readRows(shared, middle, part, grouping)),
    ...ends.filter(({ from, to }) => from < to).map((end) => readRows(reader, end, part, grouping)),
  ]);
}

/** By service, the sum over the parts. */
export async function readLineCounts(
  reader: StoreReader,
  range: TimeRange,
  parts: CountQuery[],
  grouping: Grouping,
): Promise<Map<string, LineCounts>> {
  const read = await Promise.all(
    parts.map((part) => (part.ids ? readInPieces : readRows)(reader, range, part, grouping)),
  );
  const tallies = new Map<string, LineCounts>();
  const tallyOf = ({ keys }: AggregateRow): LineCounts => {
    const key = grouping.together ? "" : String(keys[0]);
    const tally = tallies.get(key) ?? { lines: 0, ids: 0, first: Infinity, last: 0, byBucket: [] };
    tallies.set(key, tally);
    return tally;
  };
  for (const { wholes, points } of read.flat()) {
    for (const row of wholes.filter(({ count }) => count)) {
      const tally = tallyOf(row);
      tally.lines += row.count;
      tally.ids += row.values.ids ?? 0;
      tally.first = Math.min(tally.first, row.values.first!);
      tally.last = Math.max(tally.last, row.values.last!);
    }
    for (const { row, time } of points) {
      const [{ byBucket }, index] = [tallyOf(row), grouping.edges!.indexOf(time)];
      byBucket[index] = (byBucket[index] ?? 0) + (row.values.ids ?? row.count);
    }
  }
  return tallies;
}
