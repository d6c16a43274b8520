import { open, type FileHandle } from "node:fs/promises";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Config } from "@/lib/config/config";
import { digest } from "@/lib/formats/pipeline/lines";
import { HOUR_MS, MINUTE_MS } from "@/lib/time/units";
import { sumOf } from "@/lib/util/collections";
import { codeOf } from "@/lib/util/problem";
import { feedLoad } from "../feed";
import { decompress, isGzip } from "../files/decompress";
import { describeFileError, findFiles, inodeOf, isFileError, recordFileError } from "../files/find";
import { LineDecoder } from "../files/line-decoder";
import { trackProgress, type IngestReport, type SourceSummary } from "../ingest";
import type { LoadOptions, SourceLoad } from "../source-load";
import { encodingOf } from "../workers/source-rules";
import { CheckpointFiles } from "./checkpoints";
import { findRotated, type FollowedFile } from "./rotated";
import { bytesOf, readAt, Tail, watchForTruncation } from "./tail";

interface FollowerOptions {
  paths: string[];
  config: Config;
  /** Names the destination. */
  label: string;
  report: IngestReport;
  stop: AbortSignal;
  startLoad(source: string, options: LoadOptions): SourceLoad;
}

const POLL_MS = 250;
const POLLS_PER_SCAN = 4;
const PRUNE_INTERVAL_MS = HOUR_MS;
/** A file is closed once it has been quiet this long, and opened again if it grows. */
const IDLE_MS = 10 * MINUTE_MS;
/** A rotated file is kept open this long, because a program may still write to it after the rename. */
const ROTATED_IDLE_MS = 5000;
const UNFINISHED = { code: "unfinished_line", message: "The last line is not stored until its line feed is written." };

const stateOf = ({ size, modified }: { size: number; modified: number }): string => `${size} ${modified}`;

/** Follows files by polling, which works on every file system. It tracks a file by its inode, so through renames. */
export class Follower {
  /** The open files, by inode. */
  private readonly tails = new Map<string, { tail: Tail; path: string; rotated: boolean }>();
  /** The size and modification time of each closed file when it was last read, by inode. */
  private closed = new Map<string, string>();
  /** When following each path began. Files that were rotated away before then are not loaded. */
  private since: Record<string, number> = {};
  private readonly sinceFile: string;
  private readonly checkpoints: CheckpointFiles;
  private readonly notices = new Set<string>();
  /** Set only during `catchUp`. */
  private advanceProgress: ReturnType<typeof trackProgress> | undefined;

  constructor(private readonly options: FollowerOptions) {
    this.checkpoints = new CheckpointFiles(options.config.dataDir, options.label, options.report.notice);
    this.sinceFile = `${digest(options.paths.map((path) => resolve(path)).join("\n"))}.since`;
  }

  /** Stores what the files hold now. */
  async catchUp(): Promise<SourceSummary[]> {
    const { paths, report, stop } = this.options;
    this.since = (await this.checkpoints.read<Record<string, number>>(this.sinceFile)) ?? {};
    const files = await this.scan();
    if (!files.length) report.notice(`There is no file at ${paths.join(", ")} yet. Waiting for one.`);
    const totalBytes = sumOf(files, ({ size }) => size);
    this.advanceProgress = trackProgress(report, totalBytes);
    const summaries = [];
    for (const file of files) {
      if (stop.aborted) break;
      summaries.push(await this.open(file));
      report.summary({ ...summaries.at(-1)!, source: file.path });
    }
    this.advanceProgress = undefined;
    return summaries;
  }

  /** Polls the open files, and looks for new ones, until the signal fires. */
  async follow(): Promise<void> {
    const { stop } = this.options;
    for (let [polls, prunedAt] = [1, 0]; !stop.aborted; polls++) {
      await sleep(POLL_MS, undefined, { signal: stop }).catch(() => undefined);
      for (const [inode, { path }] of this.tails) await this.attempt(path, () => this.poll(inode), inode);
      if (polls % POLLS_PER_SCAN) continue;
      await this.attempt("Looking for files", () => this.openNewFiles());
      if (Date.now() - prunedAt > PRUNE_INTERVAL_MS) {
        prunedAt = Date.now();
        await this.attempt("Deleting old checkpoints", () => this.checkpoints.prune());
      }
    }
    for (const [inode, { path, tail }] of this.tails) {
      await this.attempt(path, () => tail.load.flush());
      await this.drop(inode);
    }
  }

  /** Lists the rotated files of the followed paths, and then the files that the paths name now. */
  private async scan(): Promise<FollowedFile[]> {
    const { paths, config } = this.options;
    const found = (await findFiles(paths, config.dataDir, { mayBeEmpty: true })).filter(({ piped }) => !piped);
    const rotated = await findRotated(this.since, found);
    // Only a new path rewrites the list, so a path that is missing between a rename and its new file keeps its time.
    if (found.some(({ path }) => !(path in this.since))) {
      const since: Record<string, number> = {};
      for (const { rotatedFrom } of rotated) since[rotatedFrom] = this.since[rotatedFrom]!;
      for (const { path, modified } of found) since[path] = this.since[path] ?? Math.min(modified, Date.now());
      await this.checkpoints.write(this.sinceFile, (this.since = since));
    }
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
      await this.attempt(file.path, async () => {
        const { failure } = await this.open(file);
        if (failure) this.noticeOnce(`${file.path}: ${failure}`);
      });
    }
  }

  /** Loads a file from its checkpoint. A plain file then stays open as a tail; a gzip file is read once. */
  private async open(file: FollowedFile): Promise<SourceSummary> {
    const { startLoad, stop } = this.options;
    const source = file.rotatedFrom ?? file.path;
    let load = startLoad(source, {});
    let handle: FileHandle | undefined;
    try {
      handle = await open(file.path);
      // The file was rotated since the scan. The next scan finds both files.
      if (inodeOf(await handle.stat({ bigint: true })) !== file.inode) return load.summary;
      const isIntact = await watchForTruncation(handle);
      const checkpointer = await this.checkpoints.resume(file.inode, this.textsOf(handle, source));
      const gzipped = isGzip(await readAt(handle, 0, 2));
      const modified = gzipped || this.advanceProgress ? file.modified : undefined;
      load = startLoad(source, { checkpointer, modified, onEvents: (count) => this.advanceProgress?.(0, count) });
      load.summary.resumedAt = checkpointer.bookmark?.line;
      if (gzipped) {
        await feedLoad(bytesOf(handle), load, false, stop);
        this.advanceProgress?.(file.size, 0);
      }
      // A file of under two bytes may yet turn out to be gzip.
      if (gzipped || file.size < 2) this.closed.set(file.inode, stateOf(file));
      else {
        const tail = new Tail(handle, load, isIntact, (count) => this.advanceProgress?.(count, 0));
        this.tails.set(file.inode, { tail, path: file.path, rotated: file.rotatedFrom !== undefined });
        handle = undefined;
        await this.poll(file.inode);
        // From here on, a line with no time takes the time of its arrival.
        load.modified = undefined;
        if (load.midLine && tail.quietMs > ROTATED_IDLE_MS) load.summary.warnings.push(UNFINISHED);
      }
    } catch (error) {
      await this.drop(file.inode);
      if (!isFileError(error)) throw error;
      // A forbidden file is tried at each scan, since new permissions change neither its size nor its time.
      if (codeOf(error) !== "EACCES") this.closed.set(file.inode, stateOf(file));
      const stillCompressing = codeOf(error) === "bad_gzip" && Date.now() - file.modified < ROTATED_IDLE_MS;
      if (!stillCompressing) recordFileError(load.summary, error, file.named);
    } finally {
      await handle?.close();
    }
    return load.summary;
  }

  private async *textsOf(handle: FileHandle, source: string): AsyncIterable<string> {
    const decoder = new LineDecoder(encodingOf(this.options.config, source), () => undefined);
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

  /** Closes and forgets a file, so that the next scan opens it again at its checkpoint. */
  private async drop(inode: string): Promise<void> {
    const entry = this.tails.get(inode);
    this.tails.delete(inode);
    this.closed.delete(inode);
    await entry?.tail.handle.close();
  }

  /** Runs the work. If it fails, reports that and drops the file with this inode. */
  private async attempt(subject: string, work: () => Promise<void>, inode?: string): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.noticeOnce(`${subject}: ${describeFileError(error)}`);
      if (inode) await this.drop(inode);
    }
  }

  private noticeOnce(message: string): void {
    if (this.notices.size > 1000) this.notices.clear();
    if (!this.notices.has(message)) this.options.report.notice(message);
    this.notices.add(message);
  }
}
