import type { FileHandle } from "node:fs/promises";
import { clamp } from "@/lib/util/numbers";
import { READ_BYTES } from "../files/find";
import type { SourceLoad } from "../source-load";

/** How many bytes are compared to tell whether a file was truncated. */
const CHECKED_BYTES = 512;

/** The result is shorter than `length` at the end of the file. */
export async function readAt(handle: FileHandle, offset: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, offset);
  return buffer.subarray(0, bytesRead);
}

export async function* bytesOf(handle: FileHandle): AsyncIterable<Buffer> {
  for (let offset = 0, bytes; (bytes = await readAt(handle, offset, READ_BYTES)).length; offset += bytes.length)
    yield bytes;
}

/** Returns a function that tells whether the file's present last bytes are still at their offset. */
export async function watchForTruncation(handle: FileHandle): Promise<() => Promise<boolean>> {
  const { size } = await handle.stat();
  const length = Math.min(size, CHECKED_BYTES);
  const lastBytes = await readAt(handle, size - length, length);
  return async () => lastBytes.length === length && lastBytes.equals(await readAt(handle, size - length, length));
}

/** An open file that is read as it grows, even after it is renamed. */
export class Tail {
  /** How many bytes have been read, and the file's modification time at the last poll. */
  size = 0;
  modified = 0;
  private lastBytes = Buffer.alloc(0);
  private grewAt: number | undefined;

  constructor(
    readonly handle: FileHandle,
    readonly load: SourceLoad,
    /** Whether the file still has the text in which the load's checkpoint was found. */
    private readonly isIntact: () => Promise<boolean>,
    private readonly onBytes: (count: number) => void,
  ) {}

  get quietMs(): number {
    return Date.now() - (this.grewAt ?? Date.now());
  }

  /** Stores what has been added. Returns false if the file was truncated, and must be opened as a new one. */
  async poll(stop: AbortSignal): Promise<boolean> {
    const { size, mtimeMs } = await this.handle.stat({ bigint: true });
    if (Number(size) !== this.size || Number(mtimeMs) !== this.modified) {
      this.modified = Number(mtimeMs);
      this.grewAt = this.grewAt === undefined ? Math.min(Date.now(), this.modified) : Date.now();
      if (!(await this.readTo(Number(size), stop))) return false;
    }
    await (this.quietMs >= this.load.recordTimeoutMs && !stop.aborted ? this.load.flush() : this.load.storeFinished());
    return true;
  }

  /** Each read overlaps the one before, to detect a file that was truncated and has already grown past its old size. */
  private async readTo(end: number, stop: AbortSignal): Promise<boolean> {
    do {
      const overlap = this.lastBytes.length;
      const bytes = await readAt(this.handle, this.size - overlap, overlap + clamp(end - this.size, 0, READ_BYTES));
      if (!bytes.subarray(0, overlap).equals(this.lastBytes)) return false;
      if (!overlap && !(await this.isIntact())) return false;
      const added = bytes.subarray(overlap);
      if (!added.length) break;
      this.lastBytes = Buffer.from(bytes.subarray(-CHECKED_BYTES));
      this.size += added.length;
      this.onBytes(added.length);
      await this.load.write(added);
    } while (this.size < end && !stop.aborted);
    return true;
  }
}
