import type { DuckDBConnection } from "@duckdb/node-api";
import type { AppendResult, FieldInfo } from "../../store";
import { Bindings } from "../bindings";
import { CELL_MARK, ESCAPE_MARK, ROW_MARK } from "../schema/cell-writer";
import { COLUMNS } from "../schema/columns";
import type { RowBatch } from "./encoder";
import { rowsOf, runBound } from "../statements";
import { resummarise } from "../summaries/summariser";

const MAX_FIELD_NAMES = 20_000;
/** Blank lines and banners move a line without changing its id. */
const POSITION_SLACK = 100;

type SequenceRange = [first: number, last: number] | undefined;

/** The sequences among which these lines would be, had they been stored before. */
async function findEarlierLoad(connection: DuckDBConnection, { runs }: RowBatch): Promise<SequenceRange> {
  const bind = new Bindings();
  const floor = [...runs.values()].reduce((least, run) => Math.min(least, run.first), Infinity);
  const batches = await rowsOf(
    connection,
    `SELECT * FROM batches WHERE last_position >= ${bind.double(floor)} AND stream IN (SELECT unnest(${bind.texts([...runs.keys()])}))`,
    bind,
  );
  const near = batches.filter((batch) => {
    const run = runs.get(batch.stream as string)!;
    return (
      (batch.first_position as number) <= run.last + POSITION_SLACK && (batch.last_position as number) >= run.first
    );
  });
  if (!near.length) return undefined;
  return [
    near.reduce((least, batch) => Math.min(least, batch.first_sequence as number), Infinity),
    near.reduce((most, batch) => Math.max(most, batch.last_sequence as number), 0),
  ];
}

function cellSql(place: number, escaped: boolean): string {
  const cell = `nullif(cells[${place}], '')`;
  if (!escaped) return cell;
  const unescaped = (text: string, mark: number): string =>
    `replace(${text}, chr(${ESCAPE_MARK}) || '${mark}', chr(${mark}))`;
  return [CELL_MARK, ROW_MARK, ESCAPE_MARK].reduce(unescaped, cell);
}

function decodeBatchSql({ bytes, escaped, rows }: RowBatch, firstSequence: number, bind: Bindings): string {
  const lines = `SELECT unnest(string_split(decode(${bind.blob(bytes)}), chr(${ROW_MARK}))) AS line, unnest(range(${bind.long(rows)})) AS place`;
  const columns = Object.entries(COLUMNS).map(([name, type], i) =>
    type === "VARCHAR"
      ? `${cellSql(i + 1, escaped)} AS ${name}`
      : `TRY_CAST(${cellSql(i + 1, false)} AS ${type}) AS ${name}`,
  );
  return `SELECT ${bind.long(firstSequence)} + place AS sequence, ${columns.join(", ")}
          FROM (SELECT place, string_split(line, chr(${CELL_MARK})) AS cells FROM (${lines}))`;
}

async function changedBy(connection: DuckDBConnection, statement: (bind: Bindings) => string): Promise<number> {
  const [row] = await runBound(connection, statement);
  return row!.Count as number;
}

/** Inserts the rows that are not stored yet, and says how many those were. */
async function insertEvents(
  connection: DuckDBConnection,
  batch: RowBatch,
  firstSequence: number,
  earlier: SequenceRange,
): Promise<number> {
  if (!earlier)
    return changedBy(connection, (bind) => `INSERT INTO events BY NAME ${decodeBatchSql(batch, firstSequence, bind)}`);
  const within = (bind: Bindings): string =>
    `events.sequence BETWEEN ${bind.long(earlier[0])} AND ${bind.long(earlier[1])}`;
  await changedBy(
    connection,
    (bind) => `CREATE OR REPLACE TEMP TABLE arriving AS ${decodeBatchSql(batch, firstSequence, bind)}`,
  );
  // The same line with another time was read in another zone, or by a corrected reader: the new reading wins.
  const misread = (bind: Bindings): string =>
    `${within(bind)} AND events.id = arriving.id AND events.time <> arriving.time`;
  const [times] = await runBound(
    connection,
    (bind) => `SELECT min(events.time) AS first, max(events.time) AS last FROM events, arriving WHERE ${misread(bind)}`,
  );
  if (times?.first !== undefined) {
    await changedBy(connection, (bind) => `DELETE FROM events USING arriving WHERE ${misread(bind)}`);
    await resummarise(connection, { from: Number(times.first), to: Number(times.last) + 1 });
  }
  return changedBy(
    connection,
    (bind) =>
      `INSERT INTO events BY NAME SELECT * FROM arriving WHERE id NOT IN (SELECT id FROM events WHERE ${within(bind)}) ORDER BY sequence`,
  );
}

function recordBatchSql({ runs, newest, rows }: RowBatch, firstSequence: number, bind: Bindings): string {
  const lists = [
    bind.texts([...runs.keys()]),
    bind.doubles([...runs.values()].map((run) => run.first)),
    bind.doubles([...runs.values()].map((run) => run.last)),
  ];
  const numbers = [firstSequence, firstSequence + rows - 1, newest];
  return `INSERT INTO batches SELECT ${lists.map((list) => `unnest(${list})`)}, ${numbers.map((n) => bind.long(n))}`;
}

export async function deleteEventsBefore(connection: DuckDBConnection, time: number): Promise<void> {
  const deleteFrom = (table: string, column: string): Promise<number> =>
    changedBy(connection, (bind) => `DELETE FROM ${table} WHERE ${column} < ${bind.long(time)}`);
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
  private searched: { runs: RowBatch["runs"]; earlier: SequenceRange } | undefined;

  private constructor(
    private lastSequence: number,
    readonly fieldTypes: Map<string, FieldInfo["type"]>,
  ) {}

  static async open(connection: DuckDBConnection): Promise<Writer> {
    const [newest] = await rowsOf(
      connection,
      "SELECT greatest(max(last_sequence), (SELECT summarised FROM spoor)) AS sequence FROM batches",
    );
    const fields = await rowsOf(connection, "SELECT name, min(type) AS type FROM field_names GROUP BY name");
    const types = new Map(fields.map(({ name, type }) => [name as string, type as FieldInfo["type"]]));
    return new Writer(Number(newest?.sequence ?? 0), types);
  }

  async append(connection: DuckDBConnection, batches: RowBatch[]): Promise<AppendResult[]> {
    const newFields = this.findNewFields(batches);
    const outcomes: AppendResult[] = [];
    await connection.run("BEGIN");
    for (const batch of batches) outcomes.push(await this.insert(connection, batch));
    if (newFields.size) {
      await changedBy(
        connection,
        (bind) =>
          `INSERT INTO field_names SELECT unnest(${bind.texts([...newFields.keys()])}), unnest(${bind.texts([...newFields.values()])})`,
      );
    }
    await connection.run("COMMIT");
    for (const [name, type] of newFields) this.fieldTypes.set(name, type);
    return outcomes;
  }

  private async insert(connection: DuckDBConnection, batch: RowBatch): Promise<AppendResult> {
    const first = Math.max(this.lastSequence + 1, Date.now() * 1000);
    this.lastSequence = first + batch.rows - 1;
    // The rest of a split batch must not take its own start for an earlier load of these lines.
    if (!batch.isRest || this.searched?.runs !== batch.runs)
      this.searched = { runs: batch.runs, earlier: await findEarlierLoad(connection, batch) };
    const stored = await insertEvents(connection, batch, first, this.searched.earlier);
    if (stored) await changedBy(connection, (bind) => recordBatchSql(batch, first, bind));
    return { stored, duplicates: batch.rows + batch.repeats - stored };
  }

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
