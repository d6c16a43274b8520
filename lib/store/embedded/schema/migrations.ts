// Each released format is frozen here. Nothing in this file may be derived from the live code, or an old store would be
// migrated to a format that never existed.

export interface Migration {
  /** Changes the tables. If there is a `fill`, this runs again after an interruption, and so must be idempotent. */
  tables: string;
  /** Backfills new columns of the existing events. It must be idempotent too. */
  fill?: { set: string; where: string };
}

const WEIGHTS = "weight BIGINT, first_time BIGINT, last_time BIGINT, newest BIGINT";

/** Naming the compression spares DuckDB a trial of each kind, which costs more than compressing. */
const FORMAT_1 = `
  CREATE TABLE events (
    sequence BIGINT, id VARCHAR USING COMPRESSION uncompressed, time BIGINT, source VARCHAR, position DOUBLE, format VARCHAR,
    level VARCHAR, service VARCHAR, host VARCHAR, message VARCHAR, trace_id VARCHAR, trace_key INTEGER, other_id VARCHAR,
    other_key INTEGER, correlation_id VARCHAR, user_id VARCHAR, version VARCHAR, kind VARCHAR, method VARCHAR, path VARCHAR,
    route VARCHAR, status INTEGER, duration_ms DOUBLE, error_type VARCHAR, error_message VARCHAR, error_stack VARCHAR,
    error_hash VARCHAR, error_basis VARCHAR, hash_version INTEGER, span VARCHAR, fields VARCHAR USING COMPRESSION zstd,
    raw VARCHAR USING COMPRESSION zstd, words VARCHAR USING COMPRESSION zstd);
  -- Which lines of which source each append held, so that new lines need no search for duplicates.
  CREATE TABLE batches (stream VARCHAR, first_position DOUBLE, last_position DOUBLE, first_sequence BIGINT, last_sequence BIGINT, last_time BIGINT);
  CREATE TABLE field_names (name VARCHAR, type VARCHAR);
  CREATE TABLE spoor (format INTEGER);
  INSERT INTO spoor VALUES (0);`;

const FORMAT_2 = `
  CREATE TABLE event_counts (time BIGINT, service VARCHAR, host VARCHAR, level VARCHAR, kind VARCHAR, format VARCHAR, status INTEGER, ${WEIGHTS});
  CREATE TABLE error_counts (time BIGINT, service VARCHAR, host VARCHAR, level VARCHAR, version VARCHAR, error_hash VARCHAR,
    error_type VARCHAR, user_id VARCHAR, ${WEIGHTS});
  CREATE TABLE duration_counts (time BIGINT, service VARCHAR, kind VARCHAR, format VARCHAR, status INTEGER, duration_ms DOUBLE, ${WEIGHTS});
  CREATE TABLE ids (key INTEGER, time BIGINT, sequence BIGINT);
  CREATE OR REPLACE TABLE spoor AS SELECT format, 0::BIGINT AS summarised FROM spoor;`;

/** This also empties the summaries, which are then rebuilt in the background. */
const FORMAT_3 = `
  ALTER TABLE events ADD COLUMN IF NOT EXISTS span_id VARCHAR;
  ALTER TABLE events ADD COLUMN IF NOT EXISTS pid VARCHAR;
  ALTER TABLE events ADD COLUMN IF NOT EXISTS thread VARCHAR;
  CREATE OR REPLACE TABLE event_counts (time BIGINT, service VARCHAR, host VARCHAR, level VARCHAR, kind VARCHAR, format VARCHAR,
    status INTEGER, trace_id VARCHAR, span_id VARCHAR, thread VARCHAR, ${WEIGHTS});
  CREATE OR REPLACE TABLE span_counts (time BIGINT, service VARCHAR, span_id VARCHAR, trace_id VARCHAR, thread VARCHAR, ${WEIGHTS});
  DELETE FROM error_counts;
  DELETE FROM duration_counts;
  DELETE FROM ids;
  UPDATE spoor SET summarised = 0;`;

/** Before format 3, a span id and a process id were in the `span` cell, and a thread was one of the line's own fields. */
const FILL_3 = {
  set: String.raw`span_id = span ->> 'spanId', pid = span ->> 'pid', thread = nullif(trim(regexp_extract(fields,
    '\x1e(?:thread|thread_name|threadName|thread\.name|process\.thread\.name)\x1f([^\x1c\x1d]*)\x1d', 1)), '')`,
  where: "contains(span, 'spanId') OR contains(span, 'pid') OR contains(fields, 'thread')",
};

/** The nth of these makes format n. Any change to the tables or their encoding adds one, except a new core field's column. */
export const MIGRATIONS: Migration[] = [{ tables: FORMAT_1 }, { tables: FORMAT_2 }, { tables: FORMAT_3, fill: FILL_3 }];
