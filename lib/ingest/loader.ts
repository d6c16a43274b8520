import { setMaxListeners } from "node:events";
import { createReadStream } from "node:fs";
import pLimit from "p-limit";
import type { Config } from "@/lib/config/config";
import { codeOf } from "@/lib/event/problem";
import { describeFileError, findFiles, type FoundFile } from "./find-files";
import type { IngestReport, SourceSummary, StreamOptions } from "./ingest";
import type { Destination } from "./piece";
import { pump } from "./pump";
import { retrying, type Retry } from "./retry";
import { fileRuleOf } from "./rules";
import { SourceLoad, type LoadOptions } from "./source-load";

export interface LoaderOptions {
  config: Config;
  report: IngestReport;
  /** Names the destination, since each has its own place in a followed file. */
  label: string;
  destination: (retry: Retry) => Destination;
  filesAtOnce: number;
}

const STDIN = "-";
const READ_SIZE = 512 * 1024;
/** Faults of one file, which leave the others to be read. */
const FILE_FAULT = /^(?:not_text|bad_gzip|E[A-Z]+)$/;

/** Reads files and streams into a destination: a store, another Spoor or standard output. */
export class Loader {
  private readonly stopping = new AbortController();
  private readonly running = new Set<Promise<unknown>>();
  private readonly destination: Destination;
  private endless = false;

  constructor(private readonly options: LoaderOptions) {
    setMaxListeners(0, this.stopping.signal);
    this.destination = options.destination(retrying(options.report, this.stopping.signal, () => this.endless));
  }

  loadPaths(paths: string[], { follow }: { follow: boolean }): Promise<SourceSummary[]> {
    this.endless ||= follow || paths.includes(STDIN);
    return this.track(this.readPaths(paths));
  }

  async loadStream(
    name: string,
    bytes: AsyncIterable<Uint8Array>,
    options: StreamOptions = {},
    destination?: Destination,
  ): Promise<SourceSummary> {
    const load = this.begin(name, options, destination);
    await this.track(pump(bytes, load, options.modified === undefined, this.stopping.signal));
    if (this.stopping.signal.aborted) load.summary.failure = "Spoor was stopped before the end.";
    return load.summary;
  }

  async close(): Promise<void> {
    this.stopping.abort();
    await Promise.allSettled(this.running);
  }

  private track<T>(work: Promise<T>): Promise<T> {
    this.running.add(work);
    return work.finally(() => this.running.delete(work));
  }

  private begin(source: string, options: LoadOptions, destination = this.destination): SourceLoad {
    const { files, encoding } = this.options.config;
    return new SourceLoad(source, destination, {
      encoding: fileRuleOf(files, source).encoding ?? encoding,
      ...options,
    });
  }

  private async readPaths(paths: string[]): Promise<SourceSummary[]> {
    const { config, report, filesAtOnce } = this.options;
    const files = await findFiles(
      paths.filter((path) => path !== STDIN),
      config.dataDir,
      false,
    );
    const total = files.reduce((sum, file) => sum + file.size, 0);
    let [done, events] = [0, 0];
    const onEvents = (count: number): void => report.progress(done, total, (events += count));
    async function* counted(path: string): AsyncIterable<Uint8Array> {
      for await (const chunk of createReadStream(path, { highWaterMark: READ_SIZE })) {
        done += (chunk as Buffer).length;
        yield chunk;
      }
    }
    const limit = pLimit(filesAtOnce);
    const loads = files.map((file) => limit(() => this.readSource(file, counted(file.path), onEvents)));
    if (paths.includes(STDIN)) {
      loads.push(this.readSource({ path: "stdin", named: true, piped: true, modified: 0 }, process.stdin, onEvents));
    }
    try {
      return await Promise.all(loads);
    } finally {
      limit.clearQueue();
      report.done();
    }
  }

  private async readSource(
    file: Pick<FoundFile, "path" | "named" | "piped" | "modified">,
    bytes: AsyncIterable<Uint8Array>,
    onEvents: LoadOptions["onEvents"],
  ): Promise<SourceSummary> {
    const load = this.begin(file.path, { modified: file.piped ? undefined : file.modified, onEvents });
    const { summary } = load;
    if (this.stopping.signal.aborted) return summary;
    try {
      await pump(bytes, load, file.piped, this.stopping.signal);
    } catch (error) {
      if (!FILE_FAULT.test(codeOf(error) ?? "")) throw error;
      const message = describeFileError(error);
      // A folder of logs often holds other things too.
      if (codeOf(error) === "not_text" && !file.named)
        summary.warnings.push({ code: "skipped", message: `Skipped. ${message}` });
      else summary.failure = message;
    }
    this.options.report.summary(summary);
    return summary;
  }
}
