import type { DuckDBConnection } from "@duckdb/node-api";
import { isOwnField } from "@/lib/event/fields";
import type { AggregateRow, Aggregation, Dimension } from "../../store";
import { numberSql, ownValuesSql, selectionSql } from "../conditions";
import { COLUMN_OF } from "../schema/columns";
import { unescapeMarks } from "../schema/own-fields";
import { rowsOf, type Bindings } from "../statements";
import { summaryFor, weightedSql } from "../summaries/plan";
import { bySequenceSql, fetchEvents } from "./fetch";
import { findCandidates } from "./id-lookup";
import { selectedSql, type ScanHints } from "./matches";
import { groupEvents, groupWeighted } from "./metrics";

/** Past this many events, looking up their ids first is no faster than a scan. */
const MAX_CANDIDATES = 10_000;

type Hints = ScanHints & { candidates?: number[] };
type GroupRow = {
  count: number;
  sampled?: number;
  [key: `k${number}`]: string | number;
  [metric: `m${number}`]: number;
};

/** The index of a value's bucket: by division where the edges are evenly spaced, else by a binary search. */
function bucketSql(value: string, edges: number[], bind: Bindings): string {
  if (edges.length < 2) return "NULL::INTEGER";
  const [first, last, step] = [edges[0]!, edges.at(-1)!, edges[1]! - edges[0]!];
  const search = (low: number, high: number): string => {
    if (high - low === 1) return String(low);
    const middle = (low + high) >> 1;
    return `CASE WHEN ${value} < ${bind.double(edges[middle]!)} THEN ${search(low, middle)} ELSE ${search(middle, high)} END`;
  };
  const even = edges.every((edge, i) => Number.isInteger(edge) && edge === first + i * step);
  const index = even
    ? `floor((${value} - ${bind.double(first)}) / ${bind.double(step)})::INTEGER`
    : search(0, edges.length - 1);
  return `CASE WHEN ${value} >= ${bind.double(first)} AND ${value} < ${bind.double(last)} THEN ${index} END`;
}

function keySql(dimension: Dimension, bind: Bindings): string {
  if ("buckets" in dimension) return bucketSql(numberSql(dimension.buckets, bind), dimension.edges, bind);
  if (!isOwnField(dimension.terms)) return COLUMN_OF[dimension.terms];
  const values = ownValuesSql(dimension.terms, bind);
  return `unnest(CASE len(${values}) WHEN 0 THEN [NULL] WHEN 1 THEN ${values} ELSE list_distinct(${values}) END)`;
}

/** Keeps the commonest values of one dimension, within each group of those before it. */
function topTermsSql(groups: string, level: number, size: number, bind: Bindings): string {
  const keys = Array.from({ length: level + 1 }, (_, i) => `k${i}`);
  const within = level ? `PARTITION BY ${keys.slice(0, -1).join(", ")}` : "";
  return `SELECT * FROM (SELECT *, sum(count) OVER (PARTITION BY ${keys.join(", ")}) AS count${level} FROM (${groups}) WHERE k${level} IS NOT NULL)
          QUALIFY dense_rank() OVER (${within} ORDER BY count${level} DESC, k${level}) <= ${bind.long(size)}`;
}

function rowsSql(request: Aggregation, { candidates, ...hints }: Hints, bind: Bindings): string {
  if (!candidates) return selectedSql(request, hints, bind);
  if (!candidates.length) return "SELECT * FROM events WHERE false";
  return `SELECT * FROM (${bySequenceSql(candidates, bind)}) WHERE ${selectionSql(request, bind)}`;
}

function aggregationSql(request: Aggregation, hints: Hints, bind: Bindings): string {
  const { by = [] } = request;
  const { summarised } = hints;
  const summary = summarised ? summaryFor(request) : undefined;
  let rows = summary ? weightedSql(request, summary, summarised, bind) : rowsSql(request, hints, bind);
  // Each key gets its own SELECT, since DuckDB would zip two unnests in one, where their cross product is needed.
  by.forEach((dimension, i) => (rows = `SELECT *, ${keySql(dimension, bind)} AS k${i} FROM (${rows})`));
  const keys = by.map((_, i) => `k${i}`);
  let groups = (summary ? groupWeighted : groupEvents)(rows, keys, request, bind);
  by.forEach((dimension, i) => "terms" in dimension && (groups = topTermsSql(groups, i, dimension.size, bind)));
  return `SELECT * FROM (${groups}) WHERE ${["true", ...keys.map((key) => `${key} IS NOT NULL`)].join(" AND ")}`;
}

function keyOf(key: string | number, dimension: Dimension): string | number {
  if ("buckets" in dimension) return key;
  return isOwnField(dimension.terms) ? unescapeMarks(String(key)) : String(key);
}

export async function readGroups<Name extends string>(
  connection: DuckDBConnection,
  request: Aggregation<Name>,
  hints: ScanHints,
): Promise<AggregateRow<Name>[]> {
  const lookup = { summarised: hints.summarised, limit: MAX_CANDIDATES };
  const candidates = hints.summarised ? await findCandidates(connection, request, lookup) : undefined;
  const rows = await rowsOf<GroupRow>(connection, (bind) => aggregationSql(request, { ...hints, candidates }, bind));
  const sampled = rows.flatMap((row) => row.sampled ?? []);
  const samples = await fetchEvents(connection, sampled);
  const names = Object.keys(request.metrics ?? {});
  return rows.map((row) => ({
    keys: (request.by ?? []).map((dimension, level) => keyOf(row[`k${level}`]!, dimension)),
    count: row.count,
    values: Object.fromEntries(names.map((name, i) => [name, row[`m${i}`]])) as AggregateRow<Name>["values"],
    ...(row.sampled !== undefined && { sample: samples.get(row.sampled) }),
  }));
}
