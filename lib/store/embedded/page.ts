import type { DuckDBConnection } from "@duckdb/node-api";
import type { LogEvent } from "@/lib/event/event";
import { isNumberField, isOwnField } from "@/lib/event/fields";
import { Problem } from "@/lib/event/problem";
import type { Page, PageRequest } from "../store";
import { Bindings } from "./bindings";
import { numberSql, ownValuesSql, selectionSql } from "./conditions";
import { rowsOf, type Cell } from "./database";
import { EVENT_SELECT, readRow } from "./rows";
import { COLUMN_OF } from "./schema";

interface SortKey {
  sql: string;
  type: "long" | "double" | "text";
  descending: boolean;
}

/** A cursor holds its sort keys, so they are kept short. */
const SORTED_LENGTH = 256;

function sortKeys({ sortBy, oldestFirst }: PageRequest, bind: Bindings): SortKey[] {
  const byTime = sortBy?.field === "time";
  const timeKeys = ["time", "sequence"].map((sql): SortKey => ({
    sql,
    type: "long",
    descending: byTime ? sortBy.descending : !oldestFirst,
  }));
  if (!sortBy || byTime) return timeKeys;
  const { field, descending } = sortBy;
  const number = (): SortKey => ({ sql: `(${numberSql(field, bind)})`, type: "double", descending });
  const text = (sql: string): SortKey => ({ sql: `left(${sql}, ${SORTED_LENGTH})`, type: "text", descending });
  if (isOwnField(field)) return [number(), text(`${ownValuesSql(field, bind)}[1]`), ...timeKeys];
  return [isNumberField(field) ? number() : text(COLUMN_OF[field]), ...timeKeys];
}

function readCursor(cursor: string, keys: SortKey[]): (string | number | null)[] {
  try {
    const values = JSON.parse(Buffer.from(cursor, "base64url").toString()) as (string | number | null)[];
    const fits = ({ type }: SortKey, i: number): boolean =>
      (values[i] === null && type !== "long") || typeof values[i] === (type === "text" ? "string" : "number");
    if (values.length === keys.length && keys.every(fits)) return values;
  } catch {
    // Refused below, like any other cursor that does not fit.
  }
  throw new Problem("bad_cursor", "This cursor is not from this search. Start again from the first page.");
}

/** The rows that sort after the cursor's. Missing values come last. */
function afterSql(cursor: string, keys: SortKey[], bind: Bindings): string {
  const values = readCursor(cursor, keys);
  return keys.reduceRight((later, { sql, type, descending }, i) => {
    const value = values[i] ?? null;
    if (value === null) return `(${sql} IS NULL AND ${later})`;
    const bound = type === "text" ? bind.text(String(value)) : bind[type](Number(value));
    const sign = descending ? "<" : ">";
    const present = `${sql} ${sign}= ${bound} AND (${sql} ${sign} ${bound} OR ${later})`;
    return type === "long" ? `(${present})` : `(${sql} IS NULL OR ${present})`;
  }, "false");
}

function filterSql(request: PageRequest, bind: Bindings): string {
  const arrived =
    request.arrivedSince === undefined ? "" : ` AND sequence >= ${bind.long(request.arrivedSince * 1000)}`;
  return selectionSql(request, bind) + arrived;
}

/** Sequences further apart than this are fetched by separate scans, each of which skips all that lies outside it. */
const RUN_GAP = 2048;
const MAX_RUNS = 16;

function runsOf(sequences: number[]): number[][] {
  const sorted = sequences.toSorted((a, b) => a - b);
  const gaps = sorted.map((sequence, i) => sequence - (sorted[i - 1] ?? sequence)).sort((a, b) => b - a);
  const widest = Math.max(RUN_GAP, gaps[MAX_RUNS - 1] ?? 0);
  const runs: number[][] = [];
  sorted.forEach((sequence, i) =>
    i && sequence - sorted[i - 1]! <= widest ? runs.at(-1)!.push(sequence) : runs.push([sequence]),
  );
  return runs;
}

/** The whole events with these sequences. Sorting and grouping leave the wide columns alone until this step. */
export async function fetchEvents(connection: DuckDBConnection, sequences: number[]): Promise<Map<number, LogEvent>> {
  if (!sequences.length) return new Map();
  const bind = new Bindings();
  const scans = runsOf([...new Set(sequences)]).map((run) => {
    const within = `sequence BETWEEN ${bind.long(run[0]!)} AND ${bind.long(run.at(-1)!)}`;
    return `SELECT ${EVENT_SELECT} FROM events WHERE ${within} AND sequence IN (SELECT unnest(${bind.longs(run)}))`;
  });
  const events = (await rowsOf(connection, scans.join(" UNION ALL "), bind)).map(readRow);
  return new Map(events.map((event) => [event.sequence, event]));
}

async function count(connection: DuckDBConnection, request: PageRequest): Promise<number> {
  const bind = new Bindings();
  const [row] = await rowsOf(
    connection,
    `SELECT count(*) AS total FROM events WHERE ${filterSql(request, bind)}`,
    bind,
  );
  return row!.total as number;
}

export async function readPage(connection: DuckDBConnection, request: PageRequest): Promise<Page> {
  const bind = new Bindings();
  const keys = sortKeys(request, bind);
  const rows = await rowsOf(
    connection,
    `SELECT ${keys.map(({ sql }, i) => `${sql} AS k${i}`).join(", ")} FROM events
     WHERE ${filterSql(request, bind)} AND ${request.cursor ? afterSql(request.cursor, keys, bind) : "true"}
     ORDER BY ${keys.map(({ descending }, i) => `k${i} ${descending ? "DESC" : "ASC"} NULLS LAST`).join(", ")}
     LIMIT ${bind.long(request.limit + 1)}`,
    bind,
  );
  const kept = rows.slice(0, request.limit).map((row): Cell[] => keys.map((_, i) => row[`k${i}`]));
  const sequences = kept.map((values) => values.at(-1) as number);
  const found = await fetchEvents(connection, sequences);
  const page: Page = { events: sequences.flatMap((sequence) => found.get(sequence) ?? []) };
  const more = rows.length > kept.length;
  if (more && kept.length) page.nextCursor = Buffer.from(JSON.stringify(kept.at(-1))).toString("base64url");
  if (request.count) page.total = more || request.cursor ? await count(connection, request) : kept.length;
  return page;
}
