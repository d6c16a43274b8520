import { setMaxListeners } from "node:events";
import { createReadStream } from "node:fs";
import pLimit from "p-limit";
import type { Config } from "@/lib/config/config";
import { findFiles, isFileError, recordFileError, type FoundFile } from "./files/find";
import { Follower } from "./follow/follower";
import { CheckpointFiles } from "./follow/checkpoints";
import type { IngestReport, SourceSummary, StreamOptions } from "./ingest";
import type { Destination } from "./chunk";
import { feedLoad } from "./feed";
import { createRetry, type Retry } from "./retry";
import { fileRuleOf } from "./workers/source-rules";
import { SourceLoad, type LoadOptions } from "./source-load";

export interface LoaderOptions {
  config: Config;
  report: IngestReport;
  /** Names the destination, since each has its own place in a followed file. */
  label: string;
  destination: (retry: Retry) => Destination;
  filesAtOnce: number;
  /** How many pieces of one file may be read at once. Only for a destination that stores nothing until asked. */
  threads?: number;
  /** For a store that holds back this many batches of saved files, until it is told that no more follow. */
  bulk?: { batches: number; release(): Promise<void> };
}

type Bytes = AsyncIterable<Uint8Array>;

const STDIN = "-";
const READ_BYTES = 512 * 1024;

/** Reads files and streams into a destination: a store, another Spoor or standard output. */
export class Loader {
  private readonly stopping = new AbortController();
  private readonly running = new Set<Promise<unknown>>();
  private readonly destination: Destination;
  private endless = false;

  constructor(private readonly options: LoaderOptions) {
    setMaxListeners(0, this.stopping.signal);
    this.destination = options.destination(createRetry(options.report, this.stopping.signal, () => this.endless));
  }

  async loadPaths(paths: string[], { follow }: { follow: boolean }): Promise<SourceSummary[]> {
    const files = paths.filter((path) => path !== STDIN);
    this.endless ||= follow || files.length < paths.length;
    const loads = files.length ? [follow ? this.follow(files) : this.readFiles(files)] : [];
    if (files.length < paths.length) loads.push(this.readStandardInput());
    try {
      return (await Promise.all(loads.map((load) => this.track(load)))).flat();
    } finally {
      this.options.report.done();
    }
  }

  async loadStream(
    name: string,
    bytes: Bytes,
    options: StreamOptions = {},
    destination?: Destination,
  ): Promise<SourceSummary> {
    const load = this.begin(name, { ...options }, destination);
    await this.track(feedLoad(bytes, load, options.modified === undefined, this.stopping.signal));
    if (this.stopping.signal.aborted) load.summary.failure = "Spoor was stopped before the end.";
    return load.summary;
  }

  async close(): Promise<void> {
    this.stopping.abort();
    while (this.running.size) await Promise.allSettled(this.running);
  }

  private track<T>(work: Promise<T>): Promise<T> {
    this.running.add(work);
    return work.finally(() => this.running.delete(work));
  }

  private readonly encodingOf = (source: string): string | undefined =>
    fileRuleOf(this.options.config.files, source).encoding ?? this.options.config.encoding;

  private readonly begin = (source: string, options: LoadOptions, destination = this.destination): SourceLoad =>
    new SourceLoad(source, destination, Object.assign(options, { encoding: this.encodingOf(source) }));

  private async follow(paths: string[]): Promise<SourceSummary[]> {
    const { config, report, label } = this.options;
    const { begin, encodingOf } = this;
    const [{ dataDir }, stop] = [config, this.stopping.signal];
    const places = new CheckpointFiles(dataDir, label, report.notice);
    const follower = new Follower({ paths, dataDir, places, report, stop, begin, encodingOf });
    const summaries = await follower.catchUp();
    void this.track(follower.follow());
    return summaries;
  }

  private async readStandardInput(): Promise<SourceSummary[]> {
    let events = 0;
    const onEvents = (count: number): void => this.options.report.progress(0, 0, (events += count));
    return [await this.read({ path: "stdin", named: true, piped: true, modified: 0 }, process.stdin, { onEvents })];
  }

  private async readFiles(paths: string[]): Promise<SourceSummary[]> {
    const { config, report, filesAtOnce, threads = 1, bulk } = this.options;
    const files = await findFiles(paths, config.dataDir, false);
    const total = files.reduce((sum, file) => sum + file.size, 0);
    let [done, events] = [0, 0];
    const onEvents = (count: number): void => report.progress(done, total, (events += count));
    async function* counted(path: string): Bytes {
      for await (const chunk of createReadStream(path, { highWaterMark: READ_BYTES })) {
        done += (chunk as Buffer).length;
        yield chunk;
      }
    }
    const limit = pLimit(filesAtOnce);
    const width = (): number => Math.floor(threads / limit.activeCount);
    const backlog = bulk && { pieces: () => Math.ceil(bulk.batches / limit.activeCount), release: bulk.release };
    const loads = files.map((file) => {
      const options = { onEvents, width, backlog: file.piped ? undefined : backlog };
      return limit(() => this.track(this.read(file, counted(file.path), options)));
    });
    return Promise.all(loads).finally(limit.clearQueue);
  }

  private async read(
    file: Pick<FoundFile, "path" | "named" | "piped" | "modified">,
    bytes: Bytes,
    options: LoadOptions,
  ): Promise<SourceSummary> {
    const load = this.begin(file.path, { modified: file.piped ? undefined : file.modified, ...options });
    if (this.stopping.signal.aborted) return load.summary;
    try {
      await feedLoad(bytes, load, file.piped, this.stopping.signal);
    } catch (error) {
      if (!isFileError(error)) throw error;
      recordFileError(load.summary, error, file.named);
    }
    this.options.report.summary(load.summary);
    return load.summary;
  }
}
