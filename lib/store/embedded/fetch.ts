import type { DuckDBConnection } from "@duckdb/node-api";
import type { LogEvent } from "@/lib/event/event";
import { Bindings } from "./bindings";
import { rowsOf } from "./statements";
import { eventSql, readRow } from "./rows";

const FEW = 150;
/** Sequences further apart than this are fetched by separate scans, each of which skips all that lies outside it. */
const RUN_GAP = 2048;
const MAX_RUNS = 32;

function runsOf(sorted: number[]): number[][] {
  const gaps = sorted.map((sequence, i) => sequence - (sorted[i - 1] ?? sequence)).sort((a, b) => b - a);
  const widest = Math.max(RUN_GAP, gaps[MAX_RUNS - 1] ?? 0);
  const runs: number[][] = [];
  sorted.forEach((sequence, i) =>
    i && sequence - sorted[i - 1]! <= widest ? runs.at(-1)!.push(sequence) : runs.push([sequence]),
  );
  return runs;
}

/**
 * IN skips the row groups that hold none of these, but then decodes every row of the others. `list_contains` is tested within
 * the scan, before the wide columns are decoded, at a cost that grows with the list.
 */
function fewSql(sequences: number[], bind: Bindings): string {
  return `sequence IN (${sequences.map((sequence) => bind.long(sequence))}) AND list_contains(${bind.longs(sequences)}, sequence)`;
}

function runSql(run: number[], bind: Bindings): string {
  if (run.length <= FEW) return fewSql(run, bind);
  return `sequence BETWEEN ${bind.long(run[0]!)} AND ${bind.long(run.at(-1)!)} AND sequence IN (SELECT unnest(${bind.longs(run)}))`;
}

/** The events with these sequences, of which there must be one at least, as a statement. */
export function bySequenceSql(sequences: number[], bind: Bindings): string {
  const sorted = [...new Set(sequences)].sort((a, b) => a - b);
  const scans = (sorted.length <= FEW ? [sorted] : runsOf(sorted)).map(
    (run) => `SELECT * FROM events WHERE ${runSql(run, bind)}`,
  );
  // The LIMIT keeps a filter around this from being planned, and run, within each scan.
  return `${scans.join(" UNION ALL ")} LIMIT ${bind.long(sorted.length)}`;
}

/** The whole events with these sequences. Sorting and grouping leave the wide columns alone until this step. */
export async function fetchEvents(
  connection: DuckDBConnection,
  sequences: number[],
  { brief, filterSql }: { brief?: boolean; filterSql?: (bind: Bindings) => string } = {},
): Promise<Map<number, LogEvent>> {
  if (!sequences.length) return new Map();
  const bind = new Bindings();
  const sql = `SELECT ${eventSql(brief)} AS event FROM (${bySequenceSql(sequences, bind)}) WHERE ${filterSql?.(bind) ?? "true"}`;
  const events = (await rowsOf(connection, sql, bind)).map(({ event }) => readRow(event as string));
  return new Map(events.map((event) => [event.sequence, event]));
}
