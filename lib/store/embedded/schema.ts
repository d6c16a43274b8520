import type { CoreField } from "@/lib/event/fields";
import { COLUMNS } from "./columns";

/** Rises with any change to the tables or to how values are encoded in them. */
export const EMBEDDED_FORMAT = 1;

/** Words are only ever scanned, so they take the tighter compression that is slow to fetch single rows from. */
const EVENT_COLUMNS = Object.entries({ sequence: "BIGINT", ...COLUMNS, words: "VARCHAR USING COMPRESSION zstd" })
  .map((column) => column.join(" "))
  .join(", ");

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
