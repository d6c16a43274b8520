// Fetches whole events by sequence. Sorting and grouping read only narrow columns, and leave the wide ones to this last step.
import type { DuckDBConnection } from "@duckdb/node-api";
import type { LogEvent, SpanHints } from "@/lib/event/event";
import { withCoreValues } from "@/lib/event/fields";
import { compact } from "@/lib/util/collections";
import { COLUMN_OF, COLUMNS } from "../schema/columns";
import { decodeOwnFields } from "../schema/own-fields";
import { rowsOf, type Bindings, type SqlBuilder } from "../statements";

/** Sequences this close together form a run. A long list of few runs is fetched with one range scan for each run. */
const MAX_GAP_IN_RUN = 2048;
const MAX_RUNS = 8;
/** Past the first length, `list_contains` costs more than decoding the narrow columns; past the second, more than decoding all. */
const MAX_SHORT_LIST = 150;
const MAX_WIDE_LIST = 500;

const SEARCH_COLUMNS = ["words", "trace_key", "other_key"];
const WIDE_COLUMNS = ["raw", "fields"];
const READ_COLUMNS = ["sequence", ...Object.keys(COLUMNS)].filter((name) => !SEARCH_COLUMNS.includes(name));
const COLUMN_INDEXES = Object.fromEntries(READ_COLUMNS.map((name, index) => [name, index]));

function runsOf(sorted: number[]): number[][] {
  const runs: number[][] = [];
  sorted.forEach((sequence, i) =>
    i && sequence - sorted[i - 1]! <= MAX_GAP_IN_RUN ? runs.at(-1)!.push(sequence) : runs.push([sequence]),
  );
  return runs;
}

/**
 * IN skips the row groups that hold none of these, but then decodes every row of the others. `list_contains` is tested within
 * the scan, before the wide columns are decoded, at a cost that grows with the list.
 */
function scatteredSql(sequences: number[], wide: boolean, bind: Bindings): string {
  const listed = `sequence IN (${sequences.map(bind.long)})`;
  const tested = sequences.length <= (wide ? MAX_WIDE_LIST : MAX_SHORT_LIST);
  return tested ? `${listed} AND list_contains(${bind.longs(sequences)}, sequence)` : listed;
}

const runSql = (run: number[], bind: Bindings): string =>
  `sequence BETWEEN ${bind.long(run[0]!)} AND ${bind.long(run.at(-1)!)} AND sequence IN (SELECT unnest(${bind.longs(run)}))`;

/** Selects the events with these sequences, which must not be empty. `wide` says that the wide columns will be read. */
export function bySequenceSql(sequences: number[], bind: Bindings, wide = false): string {
  const sorted = [...new Set(sequences)].sort((a, b) => a - b);
  const runs = runsOf(sorted);
  const dense = runs.length <= MAX_RUNS && sorted.length > MAX_SHORT_LIST;
  const tests = dense ? runs.map((run) => runSql(run, bind)) : [scatteredSql(sorted, wide, bind)];
  // The LIMIT stops DuckDB from pushing the caller's filter down into each scan, where it would be planned and run again.
  return `${tests.map((test) => `SELECT * FROM events WHERE ${test}`).join(" UNION ALL ")} LIMIT ${bind.long(sorted.length)}`;
}

function cellSql(column: string, brief?: boolean): string {
  if (brief && WIDE_COLUMNS.includes(column)) return "NULL";
  // JSON cannot hold infinity, which is what a duration of some hundred digits becomes.
  return column === "duration_ms" ? `CASE WHEN isfinite(${column}) THEN ${column} END` : column;
}

function parseRow(json: string): LogEvent {
  const cells = JSON.parse(json) as unknown[];
  const cell = <T>(column: string) => (cells[COLUMN_INDEXES[column]!] ?? undefined) as T | undefined;
  const span = cell<string>("span");
  const rest = compact({
    service: "",
    message: "",
    error: compact({ hashVersion: cell("hash_version"), basis: cell("error_basis") }),
    span: span === undefined ? undefined : (JSON.parse(span) as SpanHints),
    fields: decodeOwnFields(cell<string>("fields") ?? ""),
    raw: cell("raw") ?? "",
    source: "",
    position: cell("position"),
    sequence: cell("sequence"),
  })!;
  return withCoreValues(rest, (field) => cell(COLUMN_OF[field]));
}

/** Each event is selected as one JSON array, which is several times faster to read than as many cells. */
export async function fetchEvents(
  connection: DuckDBConnection,
  sequences: number[],
  { brief, filterSql }: { brief?: boolean; filterSql?: SqlBuilder } = {},
): Promise<Map<number, LogEvent>> {
  if (!sequences.length) return new Map();
  const sql: SqlBuilder = (bind) => `SELECT json_array(${READ_COLUMNS.map((name) => cellSql(name, brief))}) AS json
    FROM (${bySequenceSql(sequences, bind, !brief)}) WHERE ${filterSql?.(bind) ?? "true"}`;
  const events = (await rowsOf<{ json: string }>(connection, sql)).map(({ json }) => parseRow(json));
  return new Map(events.map((event) => [event.sequence, event]));
}
