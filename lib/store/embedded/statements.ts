import { BIGINT, DOUBLE, DuckDBListValue, INTEGER, LIST, listValue, VARCHAR } from "@duckdb/node-api";
import type { DuckDBConnection, DuckDBPreparedStatement, DuckDBType, DuckDBValue } from "@duckdb/node-api";
import { clamp } from "@/lib/util/numbers";

const MAX_LONG = Number.MAX_SAFE_INTEGER;

/** The parameters of one statement. Each function binds a value and returns its placeholder: no value is written into SQL. */
export class Bindings {
  readonly binders: ((statement: DuckDBPreparedStatement, index: number) => void)[] = [];

  text = (value: string) => this.add(value, VARCHAR);
  texts = (values: string[]) => this.add(listValue(values), LIST(VARCHAR));
  double = (value: number) => this.add(value, DOUBLE);
  doubles = (values: number[]) => this.add(listValue(values), LIST(DOUBLE));
  integer = (value: number) => this.add(value, INTEGER);
  integers = (values: number[]) => this.add(listValue(values), LIST(INTEGER));
  /** For times and sequences. DuckDB skips row groups only when a parameter has the column's type. */
  long = (value: number) => this.add(BigInt(clamp(Math.ceil(value), -MAX_LONG, MAX_LONG)), BIGINT);
  longs = (values: number[]) => this.add(listValue(values.map(BigInt)), LIST(BIGINT));
  /** Avoids `bindValue`, whose copy of the bytes would live until the next garbage collection. */
  blob = (bytes: Uint8Array) => `$${this.binders.push((statement, index) => statement.bindBlob(index, bytes))}`;

  private add(value: DuckDBValue, type: DuckDBType): string {
    return `$${this.binders.push((statement, index) => statement.bindValue(index, value, type))}`;
  }
}

/** Writes SQL, and binds the values that it uses. */
export type SqlBuilder = (bind: Bindings) => string;

/** A BIGINT is read as a number, and NULL as undefined. */
export type Cell = string | number | undefined | Cell[];

function toCell(value: DuckDBValue | undefined): Cell {
  if (typeof value === "bigint") return Number(value);
  return value instanceof DuckDBListValue ? value.items.map(toCell) : ((value ?? undefined) as Cell);
}

/** Runs one statement. `Row` states the columns that it selects. */
export async function rowsOf<Row = Record<string, Cell>>(connection: DuckDBConnection, sql: string | SqlBuilder) {
  const bind = new Bindings();
  const statement = await connection.prepare(typeof sql === "string" ? sql : sql(bind));
  bind.binders.forEach((binder, index) => binder(statement, index + 1));
  const result = await statement.runAndReadAll().finally(() => statement.destroySync());
  const names = result.columnNames();
  return result.getRows().map((row) => {
    const cells: Record<string, Cell> = {};
    names.forEach((name, index) => (cells[name] = toCell(row[index])));
    return cells as Row;
  });
}

/** Runs a statement that selects one number, or that changes rows and so returns their count. */
export async function scalarOf(connection: DuckDBConnection, sql: string | SqlBuilder): Promise<number | undefined> {
  const [row = {}] = await rowsOf<Record<string, number | undefined>>(connection, sql);
  return Object.values(row)[0];
}
