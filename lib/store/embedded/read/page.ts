import type { DuckDBConnection } from "@duckdb/node-api";
import { oldestFirst } from "@/lib/event/event";
import { isNumberField, isOwnField } from "@/lib/event/fields";
import { Problem } from "@/lib/util/problem";
import type { Page, PageRequest } from "../../store";
import { numberSql, selectionSql, valueSql } from "../conditions";
import { rowsOf, scalarOf, type Bindings } from "../statements";
import { readGroups } from "./aggregate";
import { fetchEvents } from "./fetch";
import { findCandidates } from "./id-lookup";
import { selectedSql, type ScanHints } from "./matches";

interface SortKey {
  sql: string;
  type: "long" | "double" | "text";
  descending: boolean;
}

/** Text is sorted by this many characters only, because a cursor holds the sort keys of its row. */
const SORT_KEY_CHARS = 256;

function sortKeys({ sortBy, oldestFirst }: PageRequest, bind: Bindings): SortKey[] {
  const byTime = sortBy?.field === "time";
  const timeKeys = ["time", "sequence"].map((sql): SortKey => ({
    sql,
    type: "long",
    descending: byTime ? sortBy.descending : !oldestFirst,
  }));
  if (!sortBy || byTime) return timeKeys;
  const { field, descending } = sortBy;
  const number = (): SortKey => ({ sql: numberSql(field, bind), type: "double", descending });
  const text = (): SortKey => ({ sql: `left(${valueSql(field, bind)}, ${SORT_KEY_CHARS})`, type: "text", descending });
  if (isOwnField(field)) return [number(), text(), ...timeKeys];
  return [isNumberField(field) ? number() : text(), ...timeKeys];
}

function parseCursor(cursor: string, keys: SortKey[]): (string | number | null)[] {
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
  const values = parseCursor(cursor, keys);
  return keys.reduceRight((later, { sql, type, descending }, i) => {
    const value = values[i] ?? null;
    if (value === null) return `(${sql} IS NULL AND ${later})`;
    const bound = type === "text" ? bind.text(String(value)) : bind[type](Number(value));
    const sign = descending ? "<" : ">";
    const present = `${sql} ${sign}= ${bound} AND (${sql} ${sign} ${bound} OR ${later})`;
    return type === "long" ? `(${present})` : `(${sql} IS NULL OR ${present})`;
  }, "false");
}

/** Picks a `share` of events. Unlike the sequence, time and position are the same each time that a file is loaded. */
const SAMPLE_HASH_SQL = "(hash(xor(hash(time), hash(position))) >> 32)::BIGINT";

/** The tests for `arrivedSince` and `share`. A sequence is the microsecond of arrival. */
function narrowingSql({ arrivedSince, share }: PageRequest, bind: Bindings): string {
  const arrived = arrivedSince === undefined ? "true" : `sequence >= ${bind.long(arrivedSince * 1000)}`;
  return share === undefined || share >= 1
    ? arrived
    : `${arrived} AND ${SAMPLE_HASH_SQL} < ${bind.long(share * 2 ** 32)}`;
}

const filterSql = (request: PageRequest, bind: Bindings): string =>
  `${selectionSql(request, bind)} AND ${narrowingSql(request, bind)}`;

async function countMatches(connection: DuckDBConnection, request: PageRequest, hints: ScanHints) {
  const { range, where, arrivedSince } = request;
  if (arrivedSince === undefined) return (await readGroups(connection, { range, where }, hints))[0]!.count;
  return scalarOf(connection, (bind) => `SELECT count(*) FROM events WHERE ${filterSql(request, bind)}`);
}

/** The result of a search for some ids, if it fits in one page. */
async function readIdLookup(connection: DuckDBConnection, request: PageRequest, { summarised }: ScanHints) {
  if (request.cursor || request.sortBy) return undefined;
  const sequences = await findCandidates(connection, request, { summarised, limit: request.limit });
  if (!sequences) return undefined;
  const found = await fetchEvents(connection, sequences, { ...request, filterSql: (bind) => filterSql(request, bind) });
  const events = [...found.values()].sort(oldestFirst);
  return { events: request.oldestFirst ? events : events.reverse(), ...(request.count && { total: events.length }) };
}

/** Selects the sort keys of the page's rows, and of one more row to tell whether a page follows. The last key is the sequence. */
function pageKeysSql(request: PageRequest, hints: ScanHints, bind: Bindings): string {
  const keys = sortKeys(request, bind);
  return `SELECT ${keys.map(({ sql }, i) => `${sql} AS k${i}`).join(", ")} FROM (${selectedSql(request, hints, bind)})
          WHERE ${narrowingSql(request, bind)} AND ${request.cursor ? afterSql(request.cursor, keys, bind) : "true"}
          ORDER BY ${keys.map(({ descending }, i) => `k${i} ${descending ? "DESC" : "ASC"} NULLS LAST`).join(", ")}
          LIMIT ${bind.long(request.limit + 1)}`;
}

export async function readPage(connection: DuckDBConnection, request: PageRequest, hints: ScanHints): Promise<Page> {
  const lookedUp = await readIdLookup(connection, request, hints);
  if (lookedUp) return lookedUp;
  const rows = await rowsOf(connection, (bind) => pageKeysSql(request, hints, bind));
  const kept = rows.slice(0, request.limit).map((row) => Object.values(row));
  const sequences = kept.map((keys) => Number(keys.at(-1)));
  const found = await fetchEvents(connection, sequences, request);
  const page: Page = { events: sequences.flatMap((sequence) => found.get(sequence) ?? []) };
  const more = rows.length > kept.length;
  if (more && kept.length) page.nextCursor = Buffer.from(JSON.stringify(kept.at(-1))).toString("base64url");
  if (request.count) page.total = more || request.cursor ? await countMatches(connection, request, hints) : kept.length;
  return page;
}
