import { open, type FileHandle } from "node:fs/promises";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf } from "@/lib/util/problem";
import { digest } from "@/lib/formats/pipeline/lines";
import { LineDecoder } from "../files/line-decoder";
import { describeFileError, findFiles, isFileError, recordFileError, type FoundFile } from "../files/find";
import type { IngestReport, SourceSummary } from "../ingest";
import { feedLoad } from "../feed";
import type { LoadOptions, SourceLoad } from "../source-load";
import { isGzip, decompress } from "../files/decompress";
import type { CheckpointFiles } from "./checkpoints";
import { findRotated } from "./rotated";
import { bytesOf, markEnd, Tail } from "./tail";

export interface FollowerOptions {
  paths: string[];
  dataDir: string;
  places: CheckpointFiles;
  report: IngestReport;
  stop: AbortSignal;
  encodingOf(source: string): string | undefined;
  begin(source: string, options: LoadOptions): SourceLoad;
}

/** `of` is the followed path that the file was rotated from. */
type Candidate = FoundFile & { of?: string };

const POLL_MS = 250;
const POLLS_PER_SCAN = 4;
const PRUNE_INTERVAL_MS = 3_600_000;
/** A file is closed once it has been quiet this long, and opened again if it grows. */
const IDLE_MS = 10 * 60_000;
/** A program may write to a renamed file for a moment more. */
const ROTATED_IDLE_MS = 5000;
const UNFINISHED = { code: "unfinished_line", message: "The last line has no line feed yet, and waits for one." };

const stateOf = ({ size, modified }: { size: number; modified: number }): string => `${size} ${modified}`;

/** Follows files by polling, which works on every file system. Files are known by inode, and their text by hash. */
export class Follower {
  private readonly tails = new Map<string, { tail: Tail; path: string; rotated: boolean }>();
  /** The files that are not open, as they were when last read. */
  private closed = new Map<string, string>();
  private since: Record<string, number> = {};
  private readonly sinceFile: string;
  private readonly told = new Set<string>();
  private progress: { done: number; total: number; events: number } | undefined;

  constructor(private readonly options: FollowerOptions) {
    this.sinceFile = `${digest(options.paths.map((path) => resolve(path)).join("\n"))}.since`;
  }

  /** Stores what the files hold now. */
  async catchUp(): Promise<SourceSummary[]> {
    const { places, paths, report } = this.options;
    this.since = (await places.read<Record<string, number>>(this.sinceFile)) ?? {};
    const files = await this.scan();
    if (!files.length) report.notice(`There is no file at ${paths.join(", ")} yet. Waiting for one.`);
    this.progress = { done: 0, total: files.reduce((sum, { size }) => sum + size, 0), events: 0 };
    const summaries = [];
    for (const file of files) {
      if (this.options.stop.aborted) break;
      summaries.push(await this.open(file));
      report.summary({ ...summaries.at(-1)!, source: file.path });
    }
    this.progress = undefined;
    return summaries;
  }

  /** Goes on until the signal comes. */
  async follow(): Promise<void> {
    const { stop, places } = this.options;
    for (let [polls, pruned] = [1, 0]; !stop.aborted; polls++) {
      await sleep(POLL_MS, undefined, { signal: stop }).catch(() => undefined);
      for (const [inode, { path }] of this.tails) await this.guarded(path, () => this.poll(inode), inode);
      if (polls % POLLS_PER_SCAN) continue;
      await this.guarded("Looking for files", () => this.openNewFiles());
      if (Date.now() - pruned > PRUNE_INTERVAL_MS) {
        pruned = Date.now();
        await this.guarded("Forgetting old files", () => places.prune());
      }
    }
    for (const [inode, { path, tail }] of this.tails) {
      await this.guarded(path, () => tail.load.flush());
      await this.drop(inode);
    }
  }

  private async scan(): Promise<Candidate[]> {
    const { paths, dataDir, places } = this.options;
    const found = (await findFiles(paths, dataDir, true)).filter(({ piped }) => !piped);
    const rotated = await findRotated(this.since, found);
    const since: Record<string, number> = {};
    for (const { of } of rotated) since[of] = this.since[of]!;
    for (const { path, modified } of found) since[path] = this.since[path] ?? Math.min(modified, Date.now());
    const changed = found.some(({ path }) => !(path in this.since));
    // A path that is missing for a moment, between a rename and a new file, keeps its time.
    this.since = changed ? since : this.since;
    if (changed) await places.write(this.sinceFile, since);
    return [...rotated, ...found];
  }

  private async openNewFiles(): Promise<void> {
    const files = await this.scan();
    const pathOf = new Map(files.map(({ inode, path }) => [inode, path]));
    for (const [inode, entry] of this.tails) entry.rotated ||= pathOf.get(inode) !== entry.path;
    this.closed = new Map([...this.closed].filter(([inode]) => pathOf.has(inode)));
    for (const file of files) {
      if (this.options.stop.aborted || this.tails.has(file.inode) || this.closed.get(file.inode) === stateOf(file))
        continue;
      await this.guarded(file.path, async () => {
        const { failure } = await this.open(file);
        if (failure) this.tell(file.path, failure);
      });
    }
  }

  private async open(file: Candidate): Promise<SourceSummary> {
    const { begin, places, stop } = this.options;
    const source = file.of ?? file.path;
    let load = begin(source, {});
    let handle: FileHandle | undefined;
    try {
      handle = await open(file.path);
      const { dev, ino } = await handle.stat({ bigint: true });
      // Rotated since it was found: the next scan sees both files.
      if (`${dev}:${ino}` !== file.inode) return load.summary;
      const placeHolds = await markEnd(handle);
      const keeper = await places.keeperFor(file.inode, this.textsOf(handle, source));
      const packed = isGzip((await handle.read(Buffer.alloc(2), 0, 2, 0)).buffer);
      const modified = packed || this.progress ? file.modified : undefined;
      const options: LoadOptions = { keeper, modified, onEvents: (count) => this.advance(0, count) };
      load = begin(source, options);
      load.summary.resumedAt = keeper.bookmark?.line;
      if (packed) {
        await feedLoad(bytesOf(handle), load, false, stop);
        this.advance(file.size, 0);
        this.closed.set(file.inode, stateOf(file));
      } else if (file.size < 2) this.closed.set(file.inode, stateOf(file));
      else {
        const tail = new Tail(handle, load, placeHolds, (count) => this.advance(count, 0));
        this.tails.set(file.inode, { tail, path: file.path, rotated: file.of !== undefined });
        handle = undefined;
        await this.poll(file.inode);
        // From here on, a line with no time takes the time of its arrival.
        options.modified = undefined;
        if (load.midLine && tail.quietMs > ROTATED_IDLE_MS) load.summary.warnings.push(UNFINISHED);
      }
    } catch (error) {
      await this.drop(file.inode);
      if (!isFileError(error)) throw error;
      // What may not be read now is tried again, since a change of owner leaves no other trace.
      if (codeOf(error) !== "EACCES") this.closed.set(file.inode, stateOf(file));
      const stillPacking = codeOf(error) === "bad_gzip" && Date.now() - file.modified < ROTATED_IDLE_MS;
      if (!stillPacking) recordFileError(load.summary, error, file.named);
    } finally {
      await handle?.close();
    }
    return load.summary;
  }

  private async *textsOf(handle: FileHandle, source: string): AsyncIterable<string> {
    const decoder = new LineDecoder(this.options.encodingOf(source), () => undefined);
    for await (const bytes of decompress(bytesOf(handle))) yield decoder.write(bytes);
    yield decoder.end();
  }

  private async poll(inode: string): Promise<void> {
    const { tail, rotated } = this.tails.get(inode)!;
    if (!(await tail.poll(this.options.stop))) {
      await tail.load.flush();
      return this.drop(inode);
    }
    if (this.options.stop.aborted || tail.quietMs < (rotated ? ROTATED_IDLE_MS : IDLE_MS)) return;
    await (rotated ? tail.load.end() : tail.load.flush());
    await this.drop(inode);
    this.closed.set(inode, stateOf(tail));
  }

  private async drop(inode: string): Promise<void> {
    const entry = this.tails.get(inode);
    this.tails.delete(inode);
    this.closed.delete(inode);
    await entry?.tail.handle.close();
  }

  /** A failure drops the file, which the next scan opens again at its saved place. */
  private async guarded(subject: string, work: () => Promise<void>, inode?: string): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.tell(subject, describeFileError(error));
      if (inode) await this.drop(inode);
    }
  }

  private tell(subject: string, reason: string): void {
    const message = `${subject}: ${reason}`;
    if (this.told.size > 1000) this.told.clear();
    if (this.told.size < this.told.add(message).size) this.options.report.notice(message);
  }

  private advance(bytes: number, events: number): void {
    const { progress } = this;
    if (progress) this.options.report.progress((progress.done += bytes), progress.total, (progress.events += events));
  }
}
