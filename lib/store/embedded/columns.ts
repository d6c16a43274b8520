import type { NewEvent } from "@/lib/event/event";
import { encodePairs } from "./pairs";

/** FNV-1a of an id. Scanning these integers is several times quicker than scanning the ids. */
export function idKey(id: string): number {
  const lower = id.toLowerCase();
  let key = 0x811c9dc5;
  for (let i = 0; i < lower.length; i++) key = Math.imul(key ^ lower.charCodeAt(i), 0x01000193);
  return key | 0;
}

const [TEXT, INTEGER, DOUBLE] = ["VARCHAR", "INTEGER", "DOUBLE"];

/** The columns that come from the event, with their types, in the order of `cellsOf`. */
export const COLUMNS = {
  id: TEXT,
  time: "BIGINT",
  source: TEXT,
  position: DOUBLE,
  format: TEXT,
  level: TEXT,
  service: TEXT,
  host: TEXT,
  message: TEXT,
  trace_id: TEXT,
  trace_key: INTEGER,
  other_id: TEXT,
  other_key: INTEGER,
  correlation_id: TEXT,
  user_id: TEXT,
  version: TEXT,
  kind: TEXT,
  method: TEXT,
  path: TEXT,
  route: TEXT,
  status: INTEGER,
  duration_ms: DOUBLE,
  error_type: TEXT,
  error_message: TEXT,
  error_stack: TEXT,
  error_hash: TEXT,
  error_basis: TEXT,
  hash_version: INTEGER,
  span: TEXT,
  fields: TEXT,
  raw: TEXT,
  words: TEXT,
};

/** An empty cell is stored as NULL. */
export function cellsOf(event: NewEvent): (string | number | undefined)[] {
  const { http, error, traceId, otherId } = event;
  return [
    event.id,
    Math.floor(event.time),
    event.source,
    event.position,
    event.format,
    event.level,
    event.service,
    event.host,
    event.message,
    traceId,
    traceId && idKey(traceId),
    otherId,
    otherId && idKey(otherId),
    event.correlationId,
    event.user,
    event.version,
    event.kind,
    http?.method,
    http?.path,
    http?.route,
    http?.status,
    event.durationMs,
    error?.type,
    error?.message,
    error?.stack,
    error?.hash,
    error?.basis,
    error?.hashVersion,
    event.span && JSON.stringify(event.span),
    encodePairs(event.fields),
    event.raw,
    event.words,
  ];
}
