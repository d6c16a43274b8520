import { compact, type ErrorFacts, type LogEvent, type SpanHints } from "@/lib/event/event";
import { COLUMNS } from "./columns";
import { decodePairs } from "./pairs";

const SEARCH_COLUMNS = ["words", "trace_key", "other_key"];
const WIDE_COLUMNS = ["raw", "fields"];
const READ_COLUMNS = ["sequence", ...Object.keys(COLUMNS)].filter((name) => !SEARCH_COLUMNS.includes(name));
const PLACES = Object.fromEntries(READ_COLUMNS.map((name, place) => [name, place]));

function cellSql(column: string, brief?: boolean): string {
  if (brief && WIDE_COLUMNS.includes(column)) return "NULL";
  // JSON has no word for infinity, which a duration of some hundred digits is.
  return column === "duration_ms" ? `CASE WHEN isfinite(${column}) THEN ${column} END` : column;
}

/** An event as one JSON list, which is read several times sooner than the library reads as many cells. */
export const eventSql = (brief?: boolean): string =>
  `json_array(${READ_COLUMNS.map((column) => cellSql(column, brief)).join(", ")})`;

export function readRow(json: string): LogEvent {
  const cells = JSON.parse(json) as unknown[];
  const text = <T extends string = string>(column: string) => (cells[PLACES[column]!] ?? undefined) as T | undefined;
  const number = (column: string) => (cells[PLACES[column]!] ?? undefined) as number | undefined;
  const error = {
    type: text("error_type"),
    message: text("error_message"),
    stack: text("error_stack"),
    hash: text("error_hash"),
  };
  const span = text("span");
  return compact<LogEvent>({
    id: text("id")!,
    time: number("time")!,
    level: text("level"),
    service: text("service") ?? "",
    host: text("host"),
    message: text("message") ?? "",
    traceId: text("trace_id"),
    otherId: text("other_id"),
    correlationId: text("correlation_id"),
    user: text("user_id"),
    version: text("version"),
    kind: text("kind"),
    http: compact({ method: text("method"), path: text("path"), route: text("route"), status: number("status") }),
    durationMs: number("duration_ms"),
    error: compact({ ...error, hashVersion: number("hash_version"), basis: text("error_basis") }) as
      ErrorFacts | undefined,
    span: span === undefined ? undefined : (JSON.parse(span) as SpanHints),
    fields: decodePairs(text("fields") ?? ""),
    format: text("format")!,
    raw: text("raw") ?? "",
    source: text("source") ?? "",
    position: number("position")!,
    sequence: number("sequence")!,
  })!;
}
