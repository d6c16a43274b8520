import type { FileHandle } from "node:fs/promises";
import type { SourceLoad } from "../source-load";

const READ_BYTES = 512 * 1024;
const CHECKED_BYTES = 512;

export async function* bytesOf(handle: FileHandle): AsyncIterable<Buffer> {
  for (let position = 0; ;) {
    const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(READ_BYTES), 0, READ_BYTES, position);
    if (!bytesRead) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

/** Notes the file's last bytes. The result tells whether they are still there, as they are until it is truncated. */
export async function markEnd(handle: FileHandle): Promise<() => Promise<boolean>> {
  const { size } = await handle.stat();
  const length = Math.min(size, CHECKED_BYTES);
  const read = async (): Promise<Buffer | undefined> => {
    const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, size - length);
    return bytesRead === length ? buffer : undefined;
  };
  const marked = await read();
  return async () => marked !== undefined && (await read())?.equals(marked) === true;
}

/** An open file that is read as it grows, under whatever name it then has. */
export class Tail {
  /** The file as it was when last read. */
  size = 0;
  modified = 0;
  private lastBytes = Buffer.alloc(0);
  private lastGrown: number | undefined;

  constructor(
    readonly handle: FileHandle,
    readonly load: SourceLoad,
    /** Whether the file still has the text in which the load's place was found. */
    private readonly placeHolds: () => Promise<boolean>,
    private readonly onBytes: (count: number) => void,
  ) {}

  get quietMs(): number {
    return Date.now() - (this.lastGrown ?? Date.now());
  }

  /** Stores what has been added. False if the file was truncated, so that it is now another. */
  async poll(stop?: AbortSignal): Promise<boolean> {
    const { size, mtimeMs } = await this.handle.stat({ bigint: true });
    if (Number(size) !== this.size || Number(mtimeMs) !== this.modified) {
      this.modified = Number(mtimeMs);
      this.lastGrown = this.lastGrown === undefined ? Math.min(Date.now(), this.modified) : Date.now();
      if (!(await this.readTo(Number(size), stop))) return false;
    }
    await (this.quietMs >= this.load.patienceMs && !stop?.aborted ? this.load.flush() : this.load.settle());
    return true;
  }

  /** Each read overlaps the one before, which shows a file that was truncated and has already grown again. */
  private async readTo(end: number, stop?: AbortSignal): Promise<boolean> {
    do {
      const overlap = this.lastBytes.length;
      const length = overlap + Math.max(0, Math.min(READ_BYTES, end - this.size));
      const { buffer, bytesRead } = await this.handle.read(Buffer.allocUnsafe(length), 0, length, this.size - overlap);
      if (bytesRead < overlap || !buffer.subarray(0, overlap).equals(this.lastBytes)) return false;
      if (!overlap && !(await this.placeHolds())) return false;
      if (bytesRead === overlap) break;
      this.lastBytes = Buffer.from(buffer.subarray(Math.max(0, bytesRead - CHECKED_BYTES), bytesRead));
      this.size += bytesRead - overlap;
      this.onBytes(bytesRead - overlap);
      await this.load.write(buffer.subarray(overlap, bytesRead));
    } while (this.size < end && !stop?.aborted);
    return true;
  }
}
