import type { CoreField } from "@/lib/event/fields";

/** Rises with any change to the tables or to how values are encoded in them. */
export const EMBEDDED_FORMAT = 1;

/** In the order that `appendRow` writes them. */
export const EVENT_COLUMNS = `
  id VARCHAR, time BIGINT, sequence BIGINT, source VARCHAR, position DOUBLE, format VARCHAR,
  level VARCHAR, service VARCHAR, host VARCHAR, message VARCHAR,
  trace_id VARCHAR, trace_key INTEGER, other_id VARCHAR, other_key INTEGER, correlation_id VARCHAR,
  user_id VARCHAR, version VARCHAR, kind VARCHAR,
  method VARCHAR, path VARCHAR, route VARCHAR, status INTEGER, duration_ms DOUBLE,
  error_type VARCHAR, error_message VARCHAR, error_stack VARCHAR, error_hash VARCHAR, error_basis VARCHAR, hash_version INTEGER,
  span VARCHAR, fields VARCHAR, raw VARCHAR, words VARCHAR`;

export const CREATE_TABLES = `
  BEGIN;
  CREATE TABLE events (${EVENT_COLUMNS});
  -- Which lines of which source each append held, so that new lines need no search for duplicates.
  CREATE TABLE batches (stream VARCHAR, first_position DOUBLE, last_position DOUBLE, first_sequence BIGINT, last_sequence BIGINT, last_time BIGINT);
  CREATE TABLE field_names (name VARCHAR, type VARCHAR);
  CREATE TABLE spoor (format INTEGER);
  INSERT INTO spoor VALUES (${EMBEDDED_FORMAT});
  COMMIT`;

export const COLUMN_OF: Record<CoreField, string> = {
  id: "id",
  time: "time",
  level: "level",
  service: "service",
  host: "host",
  message: "message",
  traceId: "trace_id",
  otherId: "other_id",
  correlationId: "correlation_id",
  user: "user_id",
  version: "version",
  kind: "kind",
  method: "method",
  path: "path",
  route: "route",
  status: "status",
  durationMs: "duration_ms",
  "error.type": "error_type",
  "error.message": "error_message",
  "error.stack": "error_stack",
  "error.hash": "error_hash",
  format: "format",
  source: "source",
};

/** FNV-1a of an id. Scanning these integers is several times quicker than scanning the ids. */
export function idKey(id: string): number {
  const lower = id.toLowerCase();
  let key = 0x811c9dc5;
  for (let i = 0; i < lower.length; i++) key = Math.imul(key ^ lower.charCodeAt(i), 0x01000193);
  return key | 0;
}
