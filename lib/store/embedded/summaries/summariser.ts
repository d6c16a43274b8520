import type { DuckDBConnection } from "@duckdb/node-api";
import type { TimeRange } from "@/lib/time/range";
import { MINUTE_MS } from "@/lib/time/units";
import { rangeSql } from "../conditions";
import { rowsOf, scalarOf, type SqlBuilder } from "../statements";
import { insertIdsSql, insertSummarySql, SUMMARIES } from "./summaries";

/** Smaller steps would give the summaries more rows, and larger ones would leave more of the newest events to be scanned. */
const EVENTS_PER_STEP = 262_144;

/** Recounts the minutes that overlap this range, after some of their events were deleted. */
export async function resummarise(connection: DuckDBConnection, { from, to }: TimeRange): Promise<void> {
  const minutes = { from: Math.floor(from / MINUTE_MS) * MINUTE_MS, to: Math.ceil(to / MINUTE_MS) * MINUTE_MS };
  const covered: SqlBuilder = (bind) => `${rangeSql(minutes, bind)} AND sequence <= (SELECT summarised FROM spoor)`;
  for (const summary of SUMMARIES) {
    await rowsOf(connection, (bind) => `DELETE FROM ${summary.table} WHERE ${rangeSql(minutes, bind)}`);
    await rowsOf(connection, (bind) => insertSummarySql(summary, covered(bind), bind));
  }
}

/** Adds new events to the summaries, a step at a time. Reads scan the events that it has not reached. */
export class Summariser {
  private constructor(
    private readonly step: number,
    /** The last sequence that the summaries cover; 0 while they are empty. */
    public reached: number,
    /** How many events come after `reached`. */
    private pending: number,
  ) {}

  static async open(connection: DuckDBConnection, step = EVENTS_PER_STEP): Promise<Summariser> {
    const reached = (await scalarOf(connection, "SELECT summarised FROM spoor"))!;
    const pendingSql: SqlBuilder = (bind) => `SELECT count(*) FROM events WHERE sequence > ${bind.long(reached)}`;
    return new Summariser(step, reached, (await scalarOf(connection, pendingSql))!);
  }

  get isDue(): boolean {
    return this.pending >= this.step;
  }

  noteStored(events: number): void {
    this.pending += events;
  }

  /** No other write may run meanwhile. */
  async takeStep(connection: DuckDBConnection): Promise<void> {
    const unreached: SqlBuilder = (bind) => `sequence > ${bind.long(this.reached)}`;
    const nextSql: SqlBuilder = (bind) => `SELECT max(sequence) AS last, count(*) AS events
      FROM (SELECT sequence FROM events WHERE ${unreached(bind)} LIMIT ${bind.long(this.step)})`;
    const { last = this.reached, events } = (await rowsOf<{ last?: number; events: number }>(connection, nextSql))[0]!;
    const inStep: SqlBuilder = (bind) => `${unreached(bind)} AND sequence <= ${bind.long(last)}`;
    await connection.run("BEGIN");
    for (const summary of SUMMARIES) await rowsOf(connection, (bind) => insertSummarySql(summary, inStep(bind), bind));
    await rowsOf(connection, (bind) => insertIdsSql(inStep(bind)));
    await rowsOf(connection, (bind) => `UPDATE spoor SET summarised = ${bind.long(last)}`);
    await connection.run("COMMIT");
    this.reached = last;
    // A step is short if events were deleted after they were counted.
    this.pending = events < this.step ? 0 : this.pending - events;
  }
}
