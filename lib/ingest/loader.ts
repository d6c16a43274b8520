import { setMaxListeners } from "node:events";
import { createReadStream } from "node:fs";
import pLimit from "p-limit";
import type { Config } from "@/lib/config/config";
import { sumOf } from "@/lib/util/collections";
import { feedLoad } from "./feed";
import { findFiles, isFileError, READ_BYTES, recordFileError, type FoundFile } from "./files/find";
import { Follower } from "./follow/follower";
import { trackProgress } from "./ingest";
import type { Bytes, Destination, IngestReport, SourceSummary, StreamOptions } from "./ingest";
import { createRetry, NO_RETRY, type Retry } from "./retry";
import { SourceLoad, type LoadOptions } from "./source-load";
import { encodingOf } from "./workers/source-rules";

export interface LoaderOptions {
  config: Config;
  report: IngestReport;
  /** Names the destination, since each destination has its own checkpoints. */
  label: string;
  destination: (retry: Retry) => Destination;
  filesAtOnce: number;
  /** How many chunks may be parsed in parallel. Only for a destination that stores nothing until `store` is called. */
  threads?: number;
  /** For a store that buffers up to this many batches of saved files. `flush` makes it write them. */
  bulk?: { batches: number; flush(): Promise<void> };
}

const STDIN = "-";

/** Loads files and streams into a destination, with one `SourceLoad` for each. */
export class Loader {
  private readonly stopping = new AbortController();
  private readonly stop = this.stopping.signal;
  private readonly running = new Set<Promise<unknown>>();
  private readonly destination: Destination;
  /** True once a followed file or standard input is being loaded, for which retries never give up. */
  private endless = false;

  constructor(private readonly options: LoaderOptions) {
    setMaxListeners(0, this.stop);
    this.destination = options.destination(createRetry(options.report, this.stop, () => this.endless));
  }

  async loadPaths(paths: string[], { follow }: { follow: boolean }): Promise<SourceSummary[]> {
    const files = paths.filter((path) => path !== STDIN);
    this.endless ||= follow || paths.includes(STDIN);
    const loads = files.length ? [follow ? this.followFiles(files) : this.loadFiles(files)] : [];
    if (paths.includes(STDIN)) loads.push(this.loadStandardInput());
    try {
      return (await Promise.all(loads.map((load) => this.track(load)))).flat();
    } finally {
      this.options.report.done();
    }
  }

  async loadStream(name: string, bytes: Bytes, options: StreamOptions = {}): Promise<SourceSummary> {
    const load = this.startLoad(name, options);
    await this.track(feedLoad(bytes, load, options.modified === undefined, this.stop));
    if (this.stop.aborted) load.summary.failure = "Spoor was stopped before the end.";
    return load.summary;
  }

  async close(): Promise<void> {
    this.stopping.abort();
    while (this.running.size) await Promise.allSettled(this.running);
  }

  /** Makes `close` wait for this work. */
  private track<T>(work: Promise<T>): Promise<T> {
    this.running.add(work);
    return work.finally(() => this.running.delete(work));
  }

  private readonly startLoad = (source: string, options: LoadOptions): SourceLoad => {
    const destination = options.failFast ? this.options.destination(NO_RETRY) : this.destination;
    return new SourceLoad(source, destination, { ...options, encoding: encodingOf(this.options.config, source) });
  };

  private async followFiles(paths: string[]): Promise<SourceSummary[]> {
    const follower = new Follower({ ...this.options, paths, stop: this.stop, startLoad: this.startLoad });
    const summaries = await follower.catchUp();
    void this.track(follower.follow());
    return summaries;
  }

  private async loadStandardInput(): Promise<SourceSummary[]> {
    const advance = trackProgress(this.options.report, 0);
    const stdin = { path: "stdin", named: true, piped: true, modified: 0 };
    return [await this.loadFile(stdin, process.stdin, { onEvents: (count) => advance(0, count) })];
  }

  private async loadFiles(paths: string[]): Promise<SourceSummary[]> {
    const { config, report, filesAtOnce, threads = 1, bulk } = this.options;
    const files = await findFiles(paths, config.dataDir);
    const totalBytes = sumOf(files, ({ size }) => size);
    const advance = trackProgress(report, totalBytes);
    async function* bytesOf(path: string): Bytes {
      for await (const bytes of createReadStream(path, { highWaterMark: READ_BYTES })) {
        advance(bytes.length, 0);
        yield bytes;
      }
    }
    // The files that are being loaded share the parser threads and the store's buffer evenly.
    const limit = pLimit(filesAtOnce);
    const parallelism = (): number => Math.floor(threads / limit.activeCount);
    const share = bulk && { maxChunks: () => Math.ceil(bulk.batches / limit.activeCount), flush: bulk.flush };
    const loads = files.map((file) => {
      const options = {
        onEvents: (count: number) => advance(0, count),
        parallelism,
        bulk: file.piped ? undefined : share,
      };
      return limit(() => this.track(this.loadFile(file, bytesOf(file.path), options)));
    });
    return Promise.all(loads).finally(limit.clearQueue);
  }

  private async loadFile(file: Omit<FoundFile, "size" | "inode">, bytes: Bytes, options: LoadOptions) {
    const load = this.startLoad(file.path, { modified: file.piped ? undefined : file.modified, ...options });
    if (this.stop.aborted) return load.summary;
    try {
      await feedLoad(bytes, load, file.piped, this.stop);
    } catch (error) {
      if (!isFileError(error)) throw error;
      recordFileError(load.summary, error, file.named);
    }
    this.options.report.summary(load.summary);
    return load.summary;
  }
}
