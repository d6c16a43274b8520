import type { DuckDBConnection } from "@duckdb/node-api";
import type { Appended, FieldInfo } from "../store";
import { Bindings } from "./bindings";
import { COLUMNS } from "./columns";
import { rowsOf } from "./database";
import type { PackedRows } from "./pack";

const MAX_FIELD_NAMES = 20_000;
/** Blank lines and banners move a line without changing its id. */
const POSITION_SLACK = 100;

/** The sequences among which these lines would be, had they been stored before. */
async function findEarlier(connection: DuckDBConnection, { runs }: PackedRows): Promise<[number, number] | undefined> {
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

const CELLS = Object.entries(COLUMNS)
  .map(
    ([name, type], i) =>
      `${type === "VARCHAR" ? `nullif(cells[${i + 1}], '')` : `TRY_CAST(nullif(cells[${i + 1}], '') AS ${type})`} AS ${name}`,
  )
  .join(", ");

function unpackSql({ bytes, marks, rows }: PackedRows, firstSequence: number, bind: Bindings): string {
  const lines = `SELECT unnest(string_split(decode(${bind.blob(bytes)}), ${bind.text(marks.row)})) AS line, unnest(range(${bind.long(rows)})) AS place`;
  return `SELECT ${bind.long(firstSequence)} + place AS sequence, ${CELLS}
          FROM (SELECT place, string_split(line, ${bind.text(marks.cell)}) AS cells FROM (${lines}))`;
}

async function changedBy(connection: DuckDBConnection, statement: (bind: Bindings) => string): Promise<number> {
  const bind = new Bindings();
  const [row] = await rowsOf(connection, statement(bind), bind);
  return row!.Count as number;
}

/** Inserts the rows that are not stored yet, and says how many those were. */
async function insertEvents(connection: DuckDBConnection, batch: PackedRows, firstSequence: number): Promise<number> {
  const earlier = await findEarlier(connection, batch);
  if (!earlier) return changedBy(connection, (bind) => `INSERT INTO events ${unpackSql(batch, firstSequence, bind)}`);
  const within = (bind: Bindings): string =>
    `events.sequence BETWEEN ${bind.long(earlier[0])} AND ${bind.long(earlier[1])}`;
  await changedBy(
    connection,
    (bind) => `CREATE OR REPLACE TEMP TABLE arriving AS ${unpackSql(batch, firstSequence, bind)}`,
  );
  // The same line with another time was read in another zone, or by a corrected reader: the new reading wins.
  await changedBy(
    connection,
    (bind) =>
      `DELETE FROM events USING arriving WHERE ${within(bind)} AND events.id = arriving.id AND events.time <> arriving.time`,
  );
  return changedBy(
    connection,
    (bind) =>
      `INSERT INTO events SELECT * FROM arriving WHERE id NOT IN (SELECT id FROM events WHERE ${within(bind)}) ORDER BY sequence`,
  );
}

/** Appends events, one batch at a time, each in one transaction. */
export class Writer {
  private constructor(
    private lastSequence: number,
    readonly fieldTypes: Map<string, FieldInfo["type"]>,
  ) {}

  static async open(connection: DuckDBConnection): Promise<Writer> {
    const [newest] = await rowsOf(connection, "SELECT max(last_sequence) AS sequence FROM batches");
    const fields = await rowsOf(connection, "SELECT name, min(type) AS type FROM field_names GROUP BY name");
    const types = new Map(fields.map(({ name, type }) => [name as string, type as FieldInfo["type"]]));
    return new Writer(Number(newest?.sequence ?? 0), types);
  }

  async append(connection: DuckDBConnection, batch: PackedRows): Promise<Appended> {
    const first = Math.max(this.lastSequence + 1, Date.now() * 1000);
    const last = (this.lastSequence = first + batch.rows - 1);
    const newFields = this.findNewFields(batch);
    await connection.run("BEGIN");
    const stored = await insertEvents(connection, batch, first);
    if (stored) {
      await changedBy(connection, (bind) => {
        const runs = [...batch.runs.values()];
        const lists = [
          bind.texts([...batch.runs.keys()]),
          bind.doubles(runs.map((run) => run.first)),
          bind.doubles(runs.map((run) => run.last)),
        ];
        return `INSERT INTO batches SELECT ${lists.map((list) => `unnest(${list})`)}, ${[first, last, batch.newest].map((n) => bind.long(n))}`;
      });
    }
    if (newFields.size) {
      await changedBy(
        connection,
        (bind) =>
          `INSERT INTO field_names SELECT unnest(${bind.texts([...newFields.keys()])}), unnest(${bind.texts([...newFields.values()])})`,
      );
    }
    await connection.run("COMMIT");
    for (const [name, type] of newFields) this.fieldTypes.set(name, type);
    return { stored, duplicates: batch.rows + batch.repeats - stored };
  }

  private findNewFields({ fieldTypes }: PackedRows): PackedRows["fieldTypes"] {
    let room = MAX_FIELD_NAMES - this.fieldTypes.size;
    return new Map(
      [...fieldTypes].filter(([name, type]) => {
        const known = this.fieldTypes.get(name);
        return known ? known === "number" && type === "keyword" : room-- > 0;
      }),
    );
  }
}
