import type { DuckDBConnection } from "@duckdb/node-api";
import type { TimeRange } from "@/lib/time/range";
import { rowsOf, runBound } from "../statements";
import { idsSql, MINUTE, SUMMARIES, summarySql } from "./summaries";

/** Fewer would make the summaries longer, and more would leave more of the newest events to be scanned. */
const EVENTS_PER_STEP = 262_144;

/** Counts again the minutes that touch this range, after some of their events were deleted. */
export async function resummarise(connection: DuckDBConnection, { from, to }: TimeRange): Promise<void> {
  const [first, end] = [Math.floor(from / MINUTE) * MINUTE, Math.ceil(to / MINUTE) * MINUTE];
  for (const summary of SUMMARIES) {
    await runBound(
      connection,
      (bind) => `DELETE FROM ${summary.table} WHERE time >= ${bind.long(first)} AND time < ${bind.long(end)}`,
    );
    await runBound(connection, (bind) => {
      const test = `time >= ${bind.long(first)} AND time < ${bind.long(end)} AND sequence <= (SELECT summarised FROM spoor)`;
      return `INSERT INTO ${summary.table} ${summarySql(summary, test, bind)}`;
    });
  }
}

/** Brings the summaries up to date, a step at a time. Reads scan the events that it has not reached. */
export class Summariser {
  private constructor(
    private readonly step: number,
    /** The last sequence that the summaries hold; 0 while they are empty. */
    public reached: number,
    private waiting: number,
  ) {}

  static async open(connection: DuckDBConnection, step = EVENTS_PER_STEP): Promise<Summariser> {
    const reached = (await rowsOf(connection, "SELECT summarised FROM spoor"))[0]!.summarised as number;
    const [row] = await runBound(
      connection,
      (bind) => `SELECT count(*) AS waiting FROM events WHERE sequence > ${bind.long(reached)}`,
    );
    return new Summariser(step, reached, row!.waiting as number);
  }

  get isDue(): boolean {
    return this.waiting >= this.step;
  }

  noteStored(events: number): void {
    this.waiting += events;
  }

  /** Nothing may be written meanwhile. */
  async takeStep(connection: DuckDBConnection): Promise<void> {
    const [next] = await runBound(
      connection,
      (bind) => `SELECT max(sequence) AS last, count(*) AS events
                 FROM (SELECT sequence FROM events WHERE sequence > ${bind.long(this.reached)} LIMIT ${bind.long(this.step)})`,
    );
    const { last = this.reached, events } = next as { last?: number; events: number };
    await connection.run("BEGIN");
    for (const summary of [...SUMMARIES, undefined]) {
      await runBound(connection, (bind) => {
        const test = `sequence > ${bind.long(this.reached)} AND sequence <= ${bind.long(last)}`;
        return summary
          ? `INSERT INTO ${summary.table} ${summarySql(summary, test, bind)}`
          : `INSERT INTO ids ${idsSql(test)}`;
      });
    }
    await runBound(connection, (bind) => `UPDATE spoor SET summarised = ${bind.long(last)}`);
    await connection.run("COMMIT");
    this.reached = last;
    // Fewer than a step were left if some have been deleted since they were counted.
    this.waiting = events < this.step ? 0 : this.waiting - events;
  }
}
