import { DuckDBListValue, type DuckDBConnection, type DuckDBValue } from "@duckdb/node-api";
import { Bindings } from "./bindings";

export type Cell = string | number | undefined | Cell[];
export type ResultRow = Record<string, Cell>;

function toCell(value: DuckDBValue | undefined): Cell {
  if (typeof value === "bigint") return Number(value);
  return value instanceof DuckDBListValue ? value.items.map(toCell) : ((value ?? undefined) as Cell);
}

export async function rowsOf(connection: DuckDBConnection, sql: string, bindings?: Bindings): Promise<ResultRow[]> {
  const statement = await connection.prepare(sql);
  bindings?.applyTo(statement);
  const result = await statement.runAndReadAll().finally(() => statement.destroySync());
  const names = result.columnNames();
  return result.getRows().map((row) => {
    const cells: ResultRow = {};
    names.forEach((name, index) => (cells[name] = toCell(row[index])));
    return cells;
  });
}

/** Runs the statement that `write` words, with the values that it binds. */
export function runBound(connection: DuckDBConnection, write: (bind: Bindings) => string): Promise<ResultRow[]> {
  const bind = new Bindings();
  return rowsOf(connection, write(bind), bind);
}
