import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { parseJsonObject } from "@/lib/util/json";
import { messageOf } from "@/lib/util/problem";
import { digest } from "@/lib/formats/pipeline/lines";
import type { Bookmark } from "@/lib/formats/pipeline/source-parser";
import type { Checkpointer } from "../source-load";

/**
 * How far a file has been stored, in characters. The text up to `stored` is; that up to `flushed` was being stored
 * as one piece. Event ids alone prevent duplicates, but for a record that was cut short: hence the second figure.
 */
interface Checkpoint {
  stored: number;
  flushed: number;
  /** Of the text up to `flushed`, so that the place is good for any file with that text. */
  hash: string;
  bookmark?: Bookmark;
}

const CHECKPOINT_TTL_MS = 30 * 86_400_000;

const firstLineHashOf = (text: string): string => digest(text.slice(0, text.indexOf("\n")));

/** Small files in the data folder that say how far each followed file has been stored. They hold no line. */
export class CheckpointFiles {
  private readonly folder: string;
  private failed = false;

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
      if (!this.failed)
        this.notice(`The place in each file cannot be saved (${messageOf(error)}), so a restart will read them again.`);
      this.failed = true;
    }
  }

  /** Forgets the files that have not grown for a month. */
  async prune(): Promise<void> {
    for (const name of await this.names()) {
      const path = join(this.folder, name);
      const stats = await stat(path).catch(() => undefined);
      if (stats && name.endsWith(".place") && stats.mtimeMs < Date.now() - CHECKPOINT_TTL_MS)
        await rm(path, { force: true });
    }
  }

  /** A keeper that starts at the furthest place which this text is known to have been stored to. */
  async keeperFor(inode: string, texts: AsyncIterable<string>): Promise<Checkpointer> {
    const hash = createHash("sha1");
    let candidates: Checkpoint[] | undefined;
    let [best, offset]: [Checkpoint | undefined, number] = [undefined, 0];
    for await (let text of texts) {
      if (!text) continue;
      candidates ??= await this.placesWith(firstLineHashOf(text));
      for (let next; (next = candidates[0]) && next.flushed <= offset + text.length; candidates.shift()) {
        hash.update(text.slice(0, next.flushed - offset));
        [text, offset] = [text.slice(next.flushed - offset), next.flushed];
        if (hash.copy().digest("hex") === next.hash) best = next;
      }
      if (!candidates.length) break;
      hash.update(text);
      offset += text.length;
    }
    return new FileCheckpointer(best, (head, place) => this.write(`${head}.${digest(inode)}.place`, place));
  }

  private names(): Promise<string[]> {
    return readdir(this.folder).catch(() => []);
  }

  private async placesWith(head: string): Promise<Checkpoint[]> {
    const names = (await this.names()).filter((name) => name.startsWith(head) && name.endsWith(".place"));
    const places = await Promise.all(names.map((name) => this.read<Checkpoint>(name)));
    return places
      .flatMap((place) => (place?.hash ? place : []))
      .sort((a, b) => a.flushed - b.flushed || a.stored - b.stored);
  }
}

class FileCheckpointer implements Checkpointer {
  bookmark: Bookmark | undefined;
  readonly flushing: number;
  private readonly hash = createHash("sha1");
  private head: string | undefined;
  private stored: number;
  private unskipped: number;

  constructor(
    from: Checkpoint | undefined,
    private readonly save: (head: string, place: Checkpoint) => Promise<void>,
  ) {
    this.bookmark = from?.bookmark;
    this.stored = this.unskipped = from?.stored ?? 0;
    this.flushing = from ? from.flushed - from.stored : 0;
  }

  skip(text: string): string {
    if (text) this.head ??= firstLineHashOf(text);
    const known = text.slice(0, this.unskipped);
    this.hash.update(known);
    this.unskipped -= known.length;
    return text.slice(known.length);
  }

  async advance(text: string, next: Bookmark): Promise<void> {
    if (!text) return;
    this.hash.update(text);
    this.stored += text.length;
    this.bookmark = next;
    await this.willFlush("");
  }

  willFlush(text: string): Promise<void> {
    const { stored, bookmark } = this;
    const hash = this.hash.copy().update(text).digest("hex");
    return this.save(this.head!, { stored, flushed: stored + text.length, hash, bookmark });
  }
}
