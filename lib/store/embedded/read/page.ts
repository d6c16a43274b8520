import type { DuckDBConnection } from "@duckdb/node-api";
import { oldestFirst } from "@/lib/event/event";
import { isNumberField, isOwnField } from "@/lib/event/fields";
import { Problem } from "@/lib/util/problem";
import type { Page, PageRequest } from "../../store";
import { readGroups } from "./aggregate";
import { Bindings } from "../bindings";
import { numberSql, ownValuesSql, selectionSql } from "../conditions";
import { fetchEvents } from "./fetch";
import { findCandidates } from "./id-lookup";
import { selectedSql, type ScanHints } from "./matches";
import { COLUMN_OF } from "../schema/columns";
import { rowsOf, runBound, type Cell } from "../statements";

interface SortKey {
  sql: string;
  type: "long" | "double" | "text";
  descending: boolean;
}

/** A cursor holds its sort keys, so they are kept short. */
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
  const number = (): SortKey => ({ sql: `(${numberSql(field, bind)})`, type: "double", descending });
  const text = (sql: string): SortKey => ({ sql: `left(${sql}, ${SORT_KEY_CHARS})`, type: "text", descending });
  if (isOwnField(field)) return [number(), text(`${ownValuesSql(field, bind)}[1]`), ...timeKeys];
  return [isNumberField(field) ? number() : text(COLUMN_OF[field]), ...timeKeys];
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

/** Unlike its sequence, a line's time and position are the same whenever it is loaded, and both are quick to read. */
const SAMPLE_HASH_SQL = "(hash(xor(hash(time), hash(position))) >> 32)::BIGINT";

/** What a page asks beyond its selection. */
function narrowingSql({ arrivedSince, share }: PageRequest, bind: Bindings): string {
  const arrived = arrivedSince === undefined ? "true" : `sequence >= ${bind.long(arrivedSince * 1000)}`;
  return share === undefined || share >= 1
    ? arrived
    : `${arrived} AND ${SAMPLE_HASH_SQL} < ${bind.long(share * 2 ** 32)}`;
}

const filterSql = (request: PageRequest, bind: Bindings): string =>
  `${selectionSql(request, bind)} AND ${narrowingSql(request, bind)}`;

async function countMatches(connection: DuckDBConnection, request: PageRequest, shortcuts: ScanHints): Promise<number> {
  const { range, where, arrivedSince } = request;
  const [row] =
    arrivedSince === undefined
      ? await readGroups(connection, { range, where }, shortcuts)
      : await runBound(connection, (bind) => `SELECT count(*) AS count FROM events WHERE ${filterSql(request, bind)}`);
  return row!.count as number;
}

/** The whole answer to a question about some ids, when it fits in one page. */
async function readIdLookup(
  connection: DuckDBConnection,
  request: PageRequest,
  summarised: number,
): Promise<Page | undefined> {
  if (request.cursor || request.sortBy) return undefined;
  const sequences = await findCandidates(connection, request, { summarised, most: request.limit });
  if (!sequences) return undefined;
  const found = await fetchEvents(connection, sequences, { ...request, filterSql: (bind) => filterSql(request, bind) });
  const events = [...found.values()].sort(oldestFirst);
  return { events: request.oldestFirst ? events : events.reverse(), ...(request.count && { total: events.length }) };
}

export async function readPage(
  connection: DuckDBConnection,
  request: PageRequest,
  shortcuts: ScanHints,
): Promise<Page> {
  const lookedUp = await readIdLookup(connection, request, shortcuts.summarised);
  if (lookedUp) return lookedUp;
  const bind = new Bindings();
  const keys = sortKeys(request, bind);
  const rows = await rowsOf(
    connection,
    `SELECT ${keys.map(({ sql }, i) => `${sql} AS k${i}`).join(", ")} FROM (${selectedSql(request, shortcuts, bind)})
     WHERE ${narrowingSql(request, bind)} AND ${request.cursor ? afterSql(request.cursor, keys, bind) : "true"}
     ORDER BY ${keys.map(({ descending }, i) => `k${i} ${descending ? "DESC" : "ASC"} NULLS LAST`).join(", ")}
     LIMIT ${bind.long(request.limit + 1)}`,
    bind,
  );
  const kept = rows.slice(0, request.limit).map((row): Cell[] => keys.map((_, i) => row[`k${i}`]));
  const sequences = kept.map((values) => values.at(-1) as number);
  const found = await fetchEvents(connection, sequences, request);
  const page: Page = { events: sequences.flatMap((sequence) => found.get(sequence) ?? []) };
  const more = rows.length > kept.length;
  if (more && kept.length) page.nextCursor = Buffer.from(JSON.stringify(kept.at(-1))).toString("base64url");
  if (request.count)
    page.total = more || request.cursor ? await countMatches(connection, request, shortcuts) : kept.length;
  return page;
}
