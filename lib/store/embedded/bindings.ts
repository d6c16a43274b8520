import {
  BIGINT,
  DOUBLE,
  INTEGER,
  LIST,
  listValue,
  VARCHAR,
  type DuckDBPreparedStatement,
  type DuckDBType,
  type DuckDBValue,
} from "@duckdb/node-api";

/** The bound parameters of one statement. Each method gives the placeholder: no value is ever written into SQL. */
export class Bindings {
  private readonly binders: ((statement: DuckDBPreparedStatement, place: number) => void)[] = [];

  applyTo(statement: DuckDBPreparedStatement): void {
    this.binders.forEach((bind, index) => bind(statement, index + 1));
  }

  text(value: string): string {
    return this.add(value, VARCHAR);
  }

  texts(values: string[]): string {
    return this.add(listValue(values), LIST(VARCHAR));
  }

  double(value: number): string {
    return this.add(value, DOUBLE);
  }

  doubles(values: number[]): string {
    return this.add(listValue(values), LIST(DOUBLE));
  }

  blob(bytes: Uint8Array): string {
    // `bindValue` would make a copy that lives until the collector finds it.
    return `$${this.binders.push((statement, place) => statement.bindBlob(place, bytes))}`;
  }

  integer(value: number): string {
    return this.add(value, INTEGER);
  }

  integers(values: number[]): string {
    return this.add(listValue(values), LIST(INTEGER));
  }

  /** For times and sequences, whose row groups are skipped only when the types agree. */
  long(value: number): string {
    return this.add(
      BigInt(Math.max(-Number.MAX_SAFE_INTEGER, Math.min(Number.MAX_SAFE_INTEGER, Math.ceil(value)))),
      BIGINT,
    );
  }

  longs(values: number[]): string {
    return this.add(listValue(values.map(BigInt)), LIST(BIGINT));
  }

  private add(value: DuckDBValue, type: DuckDBType): string {
    return `$${this.binders.push((statement, place) => statement.bindValue(place, value, type))}`;
  }
}
