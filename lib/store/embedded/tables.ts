import type { DuckDBConnection } from "@duckdb/node-api";
import { Problem } from "@/lib/event/problem";
import { COLUMNS } from "./columns";
import { COLUMN_OF } from "./schema";
import { rowsOf } from "./statements";
import { SUMMARIES, type Summary } from "./summaries";

/** Naming the compression spares DuckDB a trial of each kind, which costs more than compressing. */
const COMPRESSION: Record<string, string> = { id: "uncompressed", fields: "zstd", raw: "zstd", words: "zstd" };

const EVENT_COLUMNS = Object.entries({ sequence: "BIGINT", ...COLUMNS })
  .map(([name, type]) => `${name} ${type}${COMPRESSION[name] ? ` USING COMPRESSION ${COMPRESSION[name]}` : ""}`)
  .join(", ");

function createSummary({ table, fields }: Summary): string {
  const columns = fields.map((field) => `${COLUMN_OF[field]} ${COLUMNS[COLUMN_OF[field]]}`).join(", ");
  return `CREATE TABLE ${table} (time BIGINT, ${columns}, weight BIGINT, first_time BIGINT, last_time BIGINT, newest BIGINT);`;
}

/** The nth of these makes format n from the one before. Any change to the tables, or to how values are encoded, adds one. */
const MIGRATIONS = [
  `CREATE TABLE events (${EVENT_COLUMNS});
   -- Which lines of which source each append held, so that new lines need no search for duplicates.
   CREATE TABLE batches (stream VARCHAR, first_position DOUBLE, last_position DOUBLE, first_sequence BIGINT, last_sequence BIGINT, last_time BIGINT);
   CREATE TABLE field_names (name VARCHAR, type VARCHAR);
   CREATE TABLE spoor (format INTEGER);
   INSERT INTO spoor VALUES (0);`,
  `${SUMMARIES.map(createSummary).join("\n")}
   CREATE TABLE ids (key INTEGER, time BIGINT, sequence BIGINT);
   CREATE OR REPLACE TABLE spoor AS SELECT format, 0::BIGINT AS summarised FROM spoor;`,
];

/** Makes the tables, or brings them to this release's format. */
export async function prepareTables(connection: DuckDBConnection, path: string | undefined): Promise<void> {
  const [marked] = await rowsOf(connection, "SELECT 1 FROM duckdb_tables() WHERE table_name = 'spoor'");
  const format = marked ? Number((await rowsOf(connection, "SELECT format FROM spoor"))[0]?.format) : 0;
  if (format === MIGRATIONS.length) return;
  if (format < MIGRATIONS.length) {
    const steps = MIGRATIONS.slice(format).join("\n");
    return void (await connection.run(`BEGIN; ${steps} UPDATE spoor SET format = ${MIGRATIONS.length}; COMMIT`));
  }
  const versions = `format ${format}; this one reads up to ${MIGRATIONS.length}`;
  throw new Problem(
    "newer_format",
    `${path} was written by a newer Spoor (${versions}). Upgrade, or use another --data-dir.`,
    409,
  );
}
