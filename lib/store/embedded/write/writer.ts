import type { DuckDBConnection } from "@duckdb/node-api";
import type { AppendResult, FieldInfo } from "../../store";
import { CELL_MARK, ESCAPE_MARK, ROW_MARK } from "../schema/cell-writer";
import { COLUMNS } from "../schema/columns";
import { rowsOf, scalarOf, type Bindings, type SqlBuilder } from "../statements";
import { resummarise } from "../summaries/summariser";
import type { RowBatch } from "./encoder";

const MAX_FIELD_NAMES = 20_000;
/** Blank lines and banners can move a line this far from its stored position, without changing its id. */
const POSITION_SLACK = 100;

type SequenceRange = [first: number, last: number];
type BatchRecord = { stream: string } & Record<`${"first" | "last"}_${"position" | "sequence"}`, number>;

/** Where duplicates can be: the sequences of earlier batches with the same lines of the same files. New lines have none. */
async function findEarlierLoad(connection: DuckDBConnection, batch: RowBatch): Promise<SequenceRange | undefined> {
  const { positions } = batch;
  const lowest = [...positions.values()].reduce((least, { first }) => Math.min(least, first), Infinity);
  const sql = (bind: Bindings) => `SELECT * FROM batches
    WHERE last_position >= ${bind.double(lowest)} AND stream IN (SELECT unnest(${bind.texts([...positions.keys()])}))`;
  const overlapping = (await rowsOf<BatchRecord>(connection, sql)).filter((record) => {
    const { first, last } = positions.get(record.stream)!;
    return record.first_position <= last + POSITION_SLACK && record.last_position >= first;
  });
  if (!overlapping.length) return undefined;
  return [
    overlapping.reduce((least, record) => Math.min(least, record.first_sequence), Infinity),
    overlapping.reduce((most, record) => Math.max(most, record.last_sequence), 0),
  ];
}

/** Selects the rows that `CellWriter` has encoded. */
function decodeBatchSql({ bytes, escaped, rows }: RowBatch, firstSequence: number, bind: Bindings): string {
  const unescape = (text: string, mark: number) => `replace(${text}, chr(${ESCAPE_MARK}) || '${mark}', chr(${mark}))`;
  const columns = Object.entries(COLUMNS).map(([name, type], i) => {
    const cell = `nullif(cells[${i + 1}], '')`;
    if (type !== "VARCHAR") return `TRY_CAST(${cell} AS ${type}) AS ${name}`;
    return `${escaped ? [CELL_MARK, ROW_MARK, ESCAPE_MARK].reduce(unescape, cell) : cell} AS ${name}`;
  });
  const lines = `SELECT unnest(string_split(decode(${bind.blob(bytes)}), chr(${ROW_MARK}))) AS line, unnest(range(${bind.long(rows)})) AS nth`;
  return `SELECT ${bind.long(firstSequence)} + nth AS sequence, ${columns.join(", ")}
          FROM (SELECT nth, string_split(line, chr(${CELL_MARK})) AS cells FROM (${lines}))`;
}

/** Inserts the rows whose ids are not among the `earlier` events, and returns their number. */
async function insertEvents(connection: DuckDBConnection, rows: SqlBuilder, earlier: SequenceRange | undefined) {
  if (!earlier) return scalarOf(connection, (bind) => `INSERT INTO events BY NAME ${rows(bind)}`);
  await rowsOf(connection, (bind) => `CREATE OR REPLACE TEMP TABLE arriving AS ${rows(bind)}`);
  const within: SqlBuilder = (bind) => `events.sequence BETWEEN ${bind.long(earlier[0])} AND ${bind.long(earlier[1])}`;
  // A stored line with another time was parsed in another zone, or by an older parser. The new event replaces it.
  const moved: SqlBuilder = (bind) => `${within(bind)} AND events.id = arriving.id AND events.time <> arriving.time`;
  const [times] = await rowsOf<{ first?: number; last: number }>(
    connection,
    (bind) => `SELECT min(events.time) AS first, max(events.time) AS last FROM events, arriving WHERE ${moved(bind)}`,
  );
  if (times?.first !== undefined) {
    await rowsOf(connection, (bind) => `DELETE FROM events USING arriving WHERE ${moved(bind)}`);
    await resummarise(connection, { from: times.first, to: times.last + 1 });
  }
  const unseen: SqlBuilder = (bind) => `arriving WHERE id NOT IN (SELECT id FROM events WHERE ${within(bind)})`;
  return scalarOf(connection, (bind) => `INSERT INTO events BY NAME SELECT * FROM ${unseen(bind)} ORDER BY sequence`);
}

/** Adds a row to `batches` for each file of the batch, for `findEarlierLoad`. */
function recordBatchSql({ positions, newest, rows }: RowBatch, firstSequence: number, bind: Bindings): string {
  const lists = [
    bind.texts([...positions.keys()]),
    bind.doubles([...positions.values()].map(({ first }) => first)),
    bind.doubles([...positions.values()].map(({ last }) => last)),
  ];
  const numbers = [firstSequence, firstSequence + rows - 1, newest];
  return `INSERT INTO batches SELECT ${lists.map((list) => `unnest(${list})`)}, ${numbers.map(bind.long)}`;
}

export async function deleteEventsBefore(connection: DuckDBConnection, time: number): Promise<void> {
  const deleteFrom = (table: string, column: string) =>
    scalarOf(connection, (bind) => `DELETE FROM ${table} WHERE ${column} < ${bind.long(time)}`);
  await connection.run("BEGIN");
  if (await deleteFrom("events", "time")) {
    await deleteFrom("ids", "time");
    await resummarise(connection, { from: -Infinity, to: time });
  }
  await deleteFrom("batches", "last_time");
  await connection.run("COMMIT");
}

/** Appends events, one transaction at a time. */
export class Writer {
  private lastSearch: { positions: RowBatch["positions"]; earlier?: SequenceRange } | undefined;

  private constructor(
    private lastSequence: number,
    readonly fieldTypes: RowBatch["fieldTypes"],
  ) {}

  static async open(connection: DuckDBConnection): Promise<Writer> {
    const lastSql = "SELECT greatest(max(last_sequence), (SELECT summarised FROM spoor)) FROM batches";
    const lastSequence = (await scalarOf(connection, lastSql)) ?? 0;
    // A field that turned from number to keyword has two rows, and "keyword" sorts first.
    const fields = await rowsOf<FieldInfo>(connection, "SELECT name, min(type) AS type FROM field_names GROUP BY name");
    return new Writer(lastSequence, new Map(fields.map(({ name, type }) => [name, type])));
  }

  async append(connection: DuckDBConnection, batches: RowBatch[]): Promise<AppendResult[]> {
    const newFields = this.findNewFields(batches);
    const results: AppendResult[] = [];
    await connection.run("BEGIN");
    for (const batch of batches) results.push(await this.insert(connection, batch));
    const fieldsSql: SqlBuilder = (bind) => `INSERT INTO field_names
      SELECT unnest(${bind.texts([...newFields.keys()])}), unnest(${bind.texts([...newFields.values()])})`;
    if (newFields.size) await rowsOf(connection, fieldsSql);
    await connection.run("COMMIT");
    for (const [name, type] of newFields) this.fieldTypes.set(name, type);
    return results;
  }

  private async insert(connection: DuckDBConnection, batch: RowBatch): Promise<AppendResult> {
    const first = Math.max(this.lastSequence + 1, Date.now() * 1000);
    this.lastSequence = first + batch.rows - 1;
    // The rest of a split batch reuses the search of its first part, or it would take that part for an earlier load.
    if (!batch.isRest || this.lastSearch?.positions !== batch.positions)
      this.lastSearch = { positions: batch.positions, earlier: await findEarlierLoad(connection, batch) };
    const rows: SqlBuilder = (bind) => decodeBatchSql(batch, first, bind);
    const stored = (await insertEvents(connection, rows, this.lastSearch.earlier)) ?? 0;
    if (stored) await rowsOf(connection, (bind) => recordBatchSql(batch, first, bind));
    return { stored, duplicates: batch.rows + batch.repeats - stored };
  }

  /** The own fields that are new, or that were numbers and now hold text. */
  private findNewFields(batches: RowBatch[]): RowBatch["fieldTypes"] {
    const found: RowBatch["fieldTypes"] = new Map();
    for (const [name, type] of batches.flatMap(({ fieldTypes }) => [...fieldTypes])) {
      const known = found.get(name) ?? this.fieldTypes.get(name);
      const hasRoom = this.fieldTypes.size + found.size < MAX_FIELD_NAMES;
      if (known ? known === "number" && type === "keyword" : hasRoom) found.set(name, type);
    }
    return found;
  }
}
