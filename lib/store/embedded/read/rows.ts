import { compact } from "@/lib/util/collections";
import type { LogEvent, SpanHints } from "@/lib/event/event";
import { withCoreValues } from "@/lib/event/fields";
import { COLUMN_OF, COLUMNS } from "../schema/columns";
import { decodeOwnFields } from "../schema/own-fields";

const SEARCH_COLUMNS = ["words", "trace_key", "other_key"];
const WIDE_COLUMNS = ["raw", "fields"];
const READ_COLUMNS = ["sequence", ...Object.keys(COLUMNS)].filter((name) => !SEARCH_COLUMNS.includes(name));
const COLUMN_INDEXES = Object.fromEntries(READ_COLUMNS.map((name, place) => [name, place]));

function cellSql(column: string, brief?: boolean): string {
  if (brief && WIDE_COLUMNS.includes(column)) return "NULL";
  // JSON has no word for infinity, which a duration of some hundred digits is.
  return column === "duration_ms" ? `CASE WHEN isfinite(${column}) THEN ${column} END` : column;
}

/** An event as one JSON list, which is read several times sooner than the library reads as many cells. */
export const eventSql = (brief?: boolean): string =>
  `json_array(${READ_COLUMNS.map((column) => cellSql(column, brief)).join(", ")})`;

export function parseRow(json: string): LogEvent {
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
