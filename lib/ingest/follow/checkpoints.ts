import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { digest } from "@/lib/formats/pipeline/lines";
import type { Bookmark } from "@/lib/formats/pipeline/source-parser";
import { DAY_MS } from "@/lib/time/units";
import { parseJsonObject } from "@/lib/util/json";
import { messageOf } from "@/lib/util/problem";

/** How far a followed file has been stored, as offsets in its decoded text. */
interface Checkpoint {
  /** All text before this offset is in the store. */
  stored: number;
  /**
   * The text from `stored` to this offset was being flushed, and may be in the store. Ids prevent duplicates only if a restart
   * ends the record at the same offset, although the file may have more of its lines by then.
   */
  flushed: number;
  /** The hash of the text before `flushed`. The checkpoint applies to any file that begins with that text. */
  hash: string;
  /** The parser's state at `stored`. */
  bookmark?: Bookmark;
}

const CHECKPOINT_TTL_MS = 30 * DAY_MS;
/** A checkpoint's file is named `HASH_OF_FIRST_LINE.HASH_OF_INODE.place`. */
const EXTENSION = ".place";

const firstLineHashOf = (text: string): string => digest(text.slice(0, text.indexOf("\n")));

/** The JSON files under `follow/` in the data folder, for one destination. They hold no text of the logs. */
export class CheckpointFiles {
  private readonly folder: string;
  private hasWarned = false;

  constructor(
    dataDir: string,
    destination: string,
    private readonly notice: (message: string) => void,
  ) {
    this.folder = join(dataDir, "follow", digest(destination));
  }

  async read<T>(name: string): Promise<T | undefined> {
    return parseJsonObject(await readFile(join(this.folder, name), "utf8").catch(() => "")) as T | undefined;
  }

  async write(name: string, value: object): Promise<void> {
    try {
      await mkdir(this.folder, { recursive: true, mode: 0o700 });
      await writeFileAtomic(join(this.folder, name), JSON.stringify(value));
    } catch (error) {
      if (!this.hasWarned)
        this.notice(`Checkpoints cannot be saved (${messageOf(error)}), so a restart will read the files again.`);
      this.hasWarned = true;
    }
  }

  /** Deletes the checkpoints of files that have not grown for a month. */
  async prune(): Promise<void> {
    for (const name of await this.checkpointNames()) {
      const path = join(this.folder, name);
      const stats = await stat(path).catch(() => undefined);
      if (stats && stats.mtimeMs < Date.now() - CHECKPOINT_TTL_MS) await rm(path, { force: true });
    }
  }

  /** Finds the furthest checkpoint whose hash matches the start of this file's text, and resumes from it. */
  async resume(inode: string, texts: AsyncIterable<string>): Promise<Checkpointer> {
    const hash = createHash("sha1");
    let candidates: Checkpoint[] | undefined;
    let [best, offset]: [Checkpoint | undefined, number] = [undefined, 0];
    for await (let text of texts) {
      if (!text) continue;
      candidates ??= await this.checkpointsOf(firstLineHashOf(text));
      for (let next; (next = candidates[0]) && next.flushed <= offset + text.length; candidates.shift()) {
        hash.update(text.slice(0, next.flushed - offset));
        [text, offset] = [text.slice(next.flushed - offset), next.flushed];
        if (hash.copy().digest("hex") === next.hash) best = next;
      }
      if (!candidates.length) break;
      hash.update(text);
      offset += text.length;
    }
    return new Checkpointer(best, (firstLine, value) => this.write(`${firstLine}.${digest(inode)}${EXTENSION}`, value));
  }

  private async checkpointNames(): Promise<string[]> {
    return (await readdir(this.folder).catch(() => [])).filter((name) => name.endsWith(EXTENSION));
  }

  private async checkpointsOf(firstLineHash: string): Promise<Checkpoint[]> {
    const names = (await this.checkpointNames()).filter((name) => name.startsWith(firstLineHash));
    const checkpoints = await Promise.all(names.map((name) => this.read<Checkpoint>(name)));
    return checkpoints
      .flatMap((checkpoint) => (checkpoint?.hash ? checkpoint : []))
      .sort((a, b) => a.flushed - b.flushed || a.stored - b.stored);
  }
}

/** Keeps the checkpoint of one followed file up to date. */
export class Checkpointer {
  bookmark: Bookmark | undefined;
  /** How much text after the checkpoint was being flushed when the previous run ended. */
  readonly replayChars: number;
  private readonly hash = createHash("sha1");
  private firstLineHash: string | undefined;
  private stored: number;
  private charsToSkip: number;

  constructor(
    from: Checkpoint | undefined,
    private readonly save: (firstLineHash: string, checkpoint: Checkpoint) => Promise<void>,
  ) {
    this.bookmark = from?.bookmark;
    this.stored = this.charsToSkip = from?.stored ?? 0;
    this.replayChars = from ? from.flushed - from.stored : 0;
  }

  /** Takes the file's text in order from its start, and returns the part that lies past the checkpoint. */
  skipStored(text: string): string {
    if (text) this.firstLineHash ??= firstLineHashOf(text);
    const skipped = text.slice(0, this.charsToSkip);
    this.hash.update(skipped);
    this.charsToSkip -= skipped.length;
    return text.slice(skipped.length);
  }

  /** Moves the checkpoint past text that has been stored. */
  async afterStore(text: string, next: Bookmark): Promise<void> {
    if (!text) return;
    this.hash.update(text);
    this.stored += text.length;
    this.bookmark = next;
    await this.beforeFlush("");
  }

  /** Saves the checkpoint, noting that this text is about to be stored although its last record may be incomplete. */
  beforeFlush(text: string): Promise<void> {
    const { stored, bookmark } = this;
    const hash = this.hash.copy().update(text).digest("hex");
    return this.save(this.firstLineHash!, { stored, flushed: stored + text.length, hash, bookmark });
  }
}
