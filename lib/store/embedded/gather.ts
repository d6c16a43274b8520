import type { Appended } from "../store";
import { ROW_GROUP_SIZE } from "./database";
import { splitRows, type PackedRows } from "./pack";

/**
 * A transaction of more than one row group goes straight to the file, not through DuckDB's log. It is cut at a whole
 * number of groups, since a checkpoint would write short ones anew to merge them.
 */
const ROWS_AT_ONCE = 2 * ROW_GROUP_SIZE;
/** Bounds the memory that is held when the lines are long. */
export const BATCHES_AT_ONCE = 16;
const PATIENCE_MS = 2000;

interface Held {
  batch: PackedRows;
  settle(outcome: Promise<Appended>): void;
}

/** Holds the batches of a bulk load until they make one large transaction. */
export class Gatherer {
  private held: Held[] = [];
  private rows = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly write: (batches: PackedRows[]) => Promise<Appended[]>) {}

  async add(batch: PackedRows): Promise<Appended> {
    const room = ROWS_AT_ONCE - this.rows;
    if (batch.rows <= room) return this.hold(batch);
    const [head, rest] = splitRows(batch, room);
    const [first, second] = await Promise.all([this.hold(head), this.add(rest)]);
    return { stored: first.stored + second.stored, duplicates: first.duplicates + second.duplicates };
  }

  /** Starts writing what is held. */
  release(): void {
    clearTimeout(this.timer);
    const { held } = this;
    if (!held.length) return;
    [this.held, this.rows] = [[], 0];
    const written = this.write(held.map(({ batch }) => batch));
    held.forEach(({ settle }, index) => settle(written.then((outcomes) => outcomes[index]!)));
  }

  private hold(batch: PackedRows): Promise<Appended> {
    return new Promise((settle) => {
      this.held.push({ batch, settle });
      this.rows += batch.rows;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.release(), PATIENCE_MS);
      if (this.rows === ROWS_AT_ONCE || this.held.length === BATCHES_AT_ONCE) this.release();
    });
  }
}
