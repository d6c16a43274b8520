import type { AppendResult } from "../../store";
import { ROW_GROUP_SIZE } from "../database";
import { splitBatch, type RowBatch } from "./encoder";

/**
 * A transaction of more than one row group goes straight to the file, not through DuckDB's log. It is cut at a whole
 * number of groups, since a checkpoint would write short ones anew to merge them.
 */
const ROWS_PER_TRANSACTION = 2 * ROW_GROUP_SIZE;
/** Bounds the memory that is held when the lines are long. */
export const MAX_BUFFERED_BATCHES = 16;
const IDLE_FLUSH_MS = 2000;

interface BufferedBatch {
  batch: RowBatch;
  settle(outcome: Promise<AppendResult>): void;
}

/** Holds the batches of a bulk load until they make one large transaction. */
export class BulkBuffer {
  private held: BufferedBatch[] = [];
  private rows = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly write: (batches: RowBatch[]) => Promise<AppendResult[]>) {}

  async add(batch: RowBatch): Promise<AppendResult> {
    const room = ROWS_PER_TRANSACTION - this.rows;
    if (batch.rows <= room) return this.hold(batch);
    const [head, rest] = splitBatch(batch, room);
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

  private hold(batch: RowBatch): Promise<AppendResult> {
    return new Promise((settle) => {
      this.held.push({ batch, settle });
      this.rows += batch.rows;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.release(), IDLE_FLUSH_MS);
      if (this.rows === ROWS_PER_TRANSACTION || this.held.length === MAX_BUFFERED_BATCHES) this.release();
    });
  }
}
