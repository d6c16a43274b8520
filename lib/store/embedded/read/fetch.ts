import type { DuckDBConnection } from "@duckdb/node-api";
import type { LogEvent } from "@/lib/event/event";
import { Bindings } from "../bindings";
import { rowsOf } from "../statements";
import { eventSql, parseRow } from "./rows";

/** Sequences further apart than this are fetched by separate scans, each of which skips all that lies outside it. */
const MAX_GAP_IN_RUN = 2048;
const MAX_RUNS = 8;
const MAX_SHORT_LIST = 150;
/** Past this many, testing each row against the list costs more than decoding the wide columns does. */
const MAX_WIDE_LIST = 500;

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
  const listed = `sequence IN (${sequences.map((sequence) => bind.long(sequence))})`;
  const tested = sequences.length <= (wide ? MAX_WIDE_LIST : MAX_SHORT_LIST);
  return tested ? `${listed} AND list_contains(${bind.longs(sequences)}, sequence)` : listed;
}

const runSql = (run: number[], bind: Bindings): string =>
  `sequence BETWEEN ${bind.long(run[0]!)} AND ${bind.long(run.at(-1)!)} AND sequence IN (SELECT unnest(${bind.longs(run)}))`;

/** The events with these sequences, of which there must be one at least, as a statement. `wide` says that all their text is read. */
export function bySequenceSql(sequences: number[], bind: Bindings, wide = false): string {
  const sorted = [...new Set(sequences)].sort((a, b) => a - b);
  const runs = runsOf(sorted);
  const dense = runs.length <= MAX_RUNS && sorted.length > MAX_SHORT_LIST;
  const tests = dense ? runs.map((run) => runSql(run, bind)) : [scatteredSql(sorted, wide, bind)];
  // The LIMIT keeps a filter around this from being planned, and run, within each scan.
  return `${tests.map((test) => `SELECT * FROM events WHERE ${test}`).join(" UNION ALL ")} LIMIT ${bind.long(sorted.length)}`;
}

/** The whole events with these sequences. Sorting and grouping leave the wide columns alone until this step. */
export async function fetchEvents(
  connection: DuckDBConnection,
  sequences: number[],
  { brief, filterSql }: { brief?: boolean; filterSql?: (bind: Bindings) => string } = {},
): Promise<Map<number, LogEvent>> {
  if (!sequences.length) return new Map();
  const bind = new Bindings();
  const sql = `SELECT ${eventSql(brief)} AS event FROM (${bySequenceSql(sequences, bind, !brief)}) WHERE ${filterSql?.(bind) ?? "true"}`;
  const events = (await rowsOf(connection, sql, bind)).map(({ event }) => parseRow(event as string));
  return new Map(events.map((event) => [event.sequence, event]));
}
