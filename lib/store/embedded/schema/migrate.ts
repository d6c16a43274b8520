import type { DuckDBConnection } from "@duckdb/node-api";
import { Problem } from "@/lib/util/problem";
import { MIGRATIONS, type Migration } from "./migrations";
import { rowsOf, runBound } from "../statements";

/** DuckDB holds a transaction's changes in memory. */
const ROWS_PER_BACKFILL = 131_072;

async function backfillEvents(
  connection: DuckDBConnection,
  { set, where }: NonNullable<Migration["fill"]>,
): Promise<void> {
  const [oldest] = await rowsOf(connection, "SELECT min(sequence) AS first FROM events");
  for (let from = oldest?.first as number | undefined; from !== undefined;) {
    const start = from;
    const [next] = await runBound(
      connection,
      (bind) => `SELECT sequence FROM events WHERE sequence >= ${bind.long(start)} LIMIT 1 OFFSET ${ROWS_PER_BACKFILL}`,
    );
    const end = next?.sequence as number | undefined;
    await runBound(
      connection,
      (bind) => `UPDATE events SET ${set}
                 WHERE sequence >= ${bind.long(start)} AND sequence < ${bind.long(end ?? Infinity)} AND (${where})`,
    );
    from = end;
  }
}

/** The format rises last, so a migration that is interrupted starts again at the next opening. */
async function migrate(connection: DuckDBConnection, { tables, fill }: Migration, format: number): Promise<void> {
  const raise = `UPDATE spoor SET format = ${format};`;
  await connection.run(`BEGIN; ${tables} ${fill ? "" : raise} COMMIT`);
  if (!fill) return;
  await backfillEvents(connection, fill);
  await connection.run(raise);
}

/** Makes the tables, or brings them to this release's format. */
export async function prepareTables(connection: DuckDBConnection, path: string | undefined): Promise<void> {
  const [marked] = await rowsOf(connection, "SELECT 1 FROM duckdb_tables() WHERE table_name = 'spoor'");
  const format = marked ? Number((await rowsOf(connection, "SELECT format FROM spoor"))[0]?.format) : 0;
  if (format > MIGRATIONS.length) {
    const versions = `format ${format}; this one reads up to ${MIGRATIONS.length}`;
    throw new Problem(
      "newer_format",
      `${path} was written by a newer Spoor (${versions}). Upgrade, or use another --data-dir.`,
      409,
    );
  }
  for (let reached = format; reached < MIGRATIONS.length; reached++)
    await migrate(connection, MIGRATIONS[reached]!, reached + 1);
}
