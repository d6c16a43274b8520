import type { DuckDBConnection } from "@duckdb/node-api";
import { Problem } from "@/lib/util/problem";
import { rowsOf, scalarOf, type SqlBuilder } from "../statements";
import { COLUMNS } from "./columns";
import { MIGRATIONS, type Migration } from "./migrations";

/** A backfill goes in steps, because DuckDB holds a transaction's changes in memory. */
const ROWS_PER_BACKFILL = 131_072;

async function backfillEvents(connection: DuckDBConnection, { set, where }: NonNullable<Migration["fill"]>) {
  let start = await scalarOf(connection, "SELECT min(sequence) FROM events");
  while (start !== undefined) {
    const remaining: SqlBuilder = (bind) => `sequence >= ${bind.long(start!)}`;
    const endSql: SqlBuilder = (bind) =>
      `SELECT sequence FROM events WHERE ${remaining(bind)} LIMIT 1 OFFSET ${ROWS_PER_BACKFILL}`;
    const end = await scalarOf(connection, endSql);
    const inStep: SqlBuilder = (bind) => `${remaining(bind)} AND sequence < ${bind.long(end ?? Infinity)}`;
    await rowsOf(connection, (bind) => `UPDATE events SET ${set} WHERE ${inStep(bind)} AND (${where})`);
    start = end;
  }
}

/** The format number is raised last, so an interrupted migration starts again when the store is next opened. */
async function migrate(connection: DuckDBConnection, { tables, fill }: Migration, format: number): Promise<void> {
  const raise = `UPDATE spoor SET format = ${format};`;
  await connection.run(`BEGIN; ${tables} ${fill ? "" : raise} COMMIT`);
  if (!fill) return;
  await backfillEvents(connection, fill);
  await connection.run(raise);
}

/** A new core field needs no migration: older events lack a value for it, and older releases ignore its column. */
async function addMissingColumns(connection: DuckDBConnection): Promise<void> {
  const present = (await rowsOf(connection, "DESCRIBE events")).map((column) => column.column_name);
  for (const [name, type] of Object.entries(COLUMNS))
    if (!present.includes(name)) await connection.run(`ALTER TABLE events ADD COLUMN ${name} ${type}`);
}

/** Creates the tables, or brings them to this release's format. */
export async function prepareTables(connection: DuckDBConnection, path: string | undefined): Promise<void> {
  const exists = await scalarOf(connection, "SELECT 1 FROM duckdb_tables() WHERE table_name = 'spoor'");
  const format = exists ? Number(await scalarOf(connection, "SELECT format FROM spoor")) : 0;
  if (format > MIGRATIONS.length) {
    const versions = `format ${format}; this one reads up to ${MIGRATIONS.length}`;
    const message = `${path} was written by a newer Spoor (${versions}). Upgrade, or use another --data-dir.`;
    throw new Problem("newer_format", message, 409);
  }
  for (let reached = format; reached < MIGRATIONS.length; reached++)
    await migrate(connection, MIGRATIONS[reached]!, reached + 1);
  await addMissingColumns(connection);
}
