import type { DuckDBAppender } from "@duckdb/node-api";
import { compact, type ErrorFacts, type LogEvent, type NewEvent, type SpanHints } from "@/lib/event/event";
import type { Cells } from "./database";
import { decodePairs, encodePairs } from "./pairs";
import { idKey } from "./schema";

export function appendRow(appender: DuckDBAppender, event: NewEvent, sequence: number): void {
  const text = (value: string | undefined): void =>
    value === undefined ? appender.appendNull() : appender.appendVarchar(value);
  const integer = (value: number | undefined): void =>
    value === undefined ? appender.appendNull() : appender.appendInteger(value);
  const { http, error, traceId, otherId, durationMs } = event;
  text(event.id);
  appender.appendBigInt(BigInt(Math.floor(event.time)));
  appender.appendBigInt(BigInt(sequence));
  text(event.source);
  appender.appendDouble(event.position);
  text(event.format);
  text(event.level);
  text(event.service);
  text(event.host);
  text(event.message || undefined);
  text(traceId);
  integer(traceId === undefined ? undefined : idKey(traceId));
  text(otherId);
  integer(otherId === undefined ? undefined : idKey(otherId));
  text(event.correlationId);
  text(event.user);
  text(event.version);
  text(event.kind);
  text(http?.method);
  text(http?.path);
  text(http?.route);
  integer(http?.status);
  if (durationMs === undefined) appender.appendNull();
  else appender.appendDouble(durationMs);
  text(error?.type);
  text(error?.message);
  text(error?.stack);
  text(error?.hash);
  text(error?.basis);
  integer(error?.hashVersion);
  text(event.span && JSON.stringify(event.span));
  text(encodePairs(event.fields));
  text(event.raw);
  text(event.words);
  appender.endRow();
}

export const EVENT_SELECT = "* EXCLUDE (words, trace_key, other_key)";

export function readRow(row: Cells): LogEvent {
  const text = <T extends string = string>(column: string): T | undefined => row[column] as T | undefined;
  const number = (column: string): number | undefined => row[column] as number | undefined;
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
    service: text("service")!,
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
    fields: decodePairs(text("fields")!),
    format: text("format")!,
    raw: text("raw")!,
    source: text("source")!,
    position: number("position")!,
    sequence: number("sequence")!,
  })!;
}
