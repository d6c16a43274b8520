import type { AppendResult } from "../../store";
import { ROW_GROUP_SIZE } from "../database";
import { splitBatch, type RowBatch } from "./encoder";

/**
 * DuckDB writes a transaction of more than one row group straight to the file, bypassing its write-ahead log. The size is a
 * whole number of groups, since a checkpoint would rewrite a short group to merge it.
 */
const ROWS_PER_TRANSACTION = 2 * ROW_GROUP_SIZE;
/** Bounds the buffer's memory when the lines are long. */
export const MAX_BUFFERED_BATCHES = 16;
const IDLE_FLUSH_MS = 2000;

interface BufferedBatch {
  batch: RowBatch;
  resolve(result: Promise<AppendResult>): void;
}

/** Buffers the batches of a bulk load until they make one large transaction. */
export class BulkBuffer {
  private buffered: BufferedBatch[] = [];
  private rows = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly write: (batches: RowBatch[]) => Promise<AppendResult[]>) {}

  async add(batch: RowBatch): Promise<AppendResult> {
    const room = ROWS_PER_TRANSACTION - this.rows;
    if (batch.rows <= room) return this.enqueue(batch);
    const [head, rest] = splitBatch(batch, room);
    const [first, second] = await Promise.all([this.enqueue(head), this.add(rest)]);
    return { stored: first.stored + second.stored, duplicates: first.duplicates + second.duplicates };
  }

  /** Starts writing the buffered batches. */
  flush(): void {
    clearTimeout(this.timer);
    const { buffered } = this;
    if (!buffered.length) return;
    [this.buffered, this.rows] = [[], 0];
    const written = this.write(buffered.map(({ batch }) => batch));
    buffered.forEach(({ resolve }, index) => resolve(written.then((results) => results[index]!)));
  }

  private enqueue(batch: RowBatch): Promise<AppendResult> {
    return new Promise((resolve) => {
      this.buffered.push({ batch, resolve });
      this.rows += batch.rows;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.flush(), IDLE_FLUSH_MS);
      if (this.rows === ROWS_PER_TRANSACTION || this.buffered.length === MAX_BUFFERED_BATCHES) this.flush();
    });
  }
}
