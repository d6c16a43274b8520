import type { DuckDBConnection } from "@duckdb/node-api";
import type { NewEvent } from "@/lib/event/event";
import { listOf, numberOf } from "@/lib/event/fields";
import type { Appended, FieldInfo } from "../store";
import { Bindings } from "./bindings";
import { rowsOf } from "./database";
import { appendRow } from "./rows";
import { EVENT_COLUMNS } from "./schema";

const MAX_FIELD_NAMES = 20_000;
/** Blank lines and banners move a line without changing its id. */
const POSITION_SLACK = 100;

interface Run {
  first: number;
  last: number;
}

function runsOf(events: NewEvent[]): Map<string, Run> {
  const runs = new Map<string, Run>();
  for (const { stream, position } of events) {
    const run = runs.get(stream);
    if (!run) runs.set(stream, { first: position, last: position });
    else [run.first, run.last] = [Math.min(run.first, position), Math.max(run.last, position)];
  }
  return runs;
}

/** The stored time and sequence of those events that are in the store already. */
async function findStored(
  connection: DuckDBConnection,
  events: NewEvent[],
): Promise<Map<string, { time: number; sequence: number }>> {
  const runs = runsOf(events);
  let bind = new Bindings();
  const floor = Math.min(...[...runs.values()].map((run) => run.first));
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
  if (!near.length) return new Map();
  bind = new Bindings();
  const from = near.reduce((least, batch) => Math.min(least, batch.first_sequence as number), Infinity);
  const to = near.reduce((most, batch) => Math.max(most, batch.last_sequence as number), 0);
  const rows = await rowsOf(
    connection,
    `SELECT id, time, sequence FROM events WHERE sequence BETWEEN ${bind.long(from)} AND ${bind.long(to)}
     AND id IN (SELECT unnest(${bind.texts(events.map((event) => event.id))}))`,
    bind,
  );
  return new Map(rows.map((row) => [row.id as string, { time: row.time as number, sequence: row.sequence as number }]));
}

async function insert(
  connection: DuckDBConnection,
  table: string,
  rows: (bind: Bindings) => string[][],
): Promise<void> {
  const bind = new Bindings();
  const values = rows(bind).map((row) => `(${row.join(", ")})`);
  if (values.length) await rowsOf(connection, `INSERT INTO ${table} VALUES ${values.join(", ")}`, bind);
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
    return new Writer(
      Number(newest?.sequence ?? 0),
      new Map(fields.map(({ name, type }) => [name as string, type as FieldInfo["type"]])),
    );
  }

  async append(connection: DuckDBConnection, given: NewEvent[]): Promise<Appended> {
    const stored = await findStored(connection, given);
    const ids = new Set<string>();
    // The same line with another time was read in another zone, or by a corrected reader: the new reading wins.
    const events = given.filter(
      ({ id, time }) => ids.size < ids.add(id).size && stored.get(id)?.time !== Math.floor(time),
    );
    const replaced = events.flatMap(({ id }) => stored.get(id)?.sequence ?? []);
    if (events.length) await this.write(connection, events, replaced);
    return { stored: events.length, duplicates: given.length - events.length };
  }

  private async write(connection: DuckDBConnection, events: NewEvent[], replaced: number[]): Promise<void> {
    const first = Math.max(this.lastSequence + 1, Date.now() * 1000);
    const last = (this.lastSequence = first + events.length - 1);
    // The appender blocks, so it fills a table in memory; the disk is then written off the event loop.
    await connection.run(`CREATE TEMP TABLE arriving (${EVENT_COLUMNS})`);
    const appender = await connection.createAppender("arriving", "main", "temp");
    events.forEach((event, index) => appendRow(appender, event, first + index));
    appender.closeSync();

    const newest = events.reduce((time, event) => Math.max(time, event.time), 0);
    const newFields = this.findNewFields(events);
    await connection.run("BEGIN");
    if (replaced.length) {
      const bind = new Bindings();
      await rowsOf(connection, `DELETE FROM events WHERE sequence IN (SELECT unnest(${bind.longs(replaced)}))`, bind);
    }
    await connection.run("INSERT INTO events SELECT * FROM arriving");
    await insert(connection, "batches", (bind) =>
      [...runsOf(events)].map(([stream, run]) => [
        bind.text(stream),
        bind.double(run.first),
        bind.double(run.last),
        ...[first, last, newest].map((n) => bind.long(n)),
      ]),
    );
    await insert(connection, "field_names", (bind) =>
      [...newFields].map((field) => field.map((text) => bind.text(text))),
    );
    await connection.run("COMMIT");
    for (const [name, type] of newFields) this.fieldTypes.set(name, type);
  }

  /** A field is a number until it first holds something else. */
  private findNewFields(events: NewEvent[]): Map<string, FieldInfo["type"]> {
    const found = new Map<string, FieldInfo["type"]>();
    for (const { fields } of events) {
      for (const name in fields) {
        const known = found.get(name) ?? this.fieldTypes.get(name);
        if (known === "keyword" || (!known && this.fieldTypes.size + found.size >= MAX_FIELD_NAMES)) continue;
        const type = numberOf(listOf(fields[name])[0]) === undefined ? "keyword" : "number";
        if (type !== known) found.set(name, type);
      }
    }
    return found;
  }
}
