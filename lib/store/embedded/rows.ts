import { compact, type ErrorFacts, type LogEvent, type SpanHints } from "@/lib/event/event";
import type { Cells } from "./database";
import { decodePairs } from "./pairs";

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
