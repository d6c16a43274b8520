// A line's way in: `Loader` or `Follower` reads a file's bytes, `SourceLoad` cuts them into chunks of whole lines, a thread of
// `ParserPool` parses each chunk and encodes its events as a batch, and `LogStore.append` stores the batch. open.ts wires these.
import type { AppendOptions } from "@/lib/store/store";
import type { Warning } from "@/lib/util/problem";
import type { Chunk, ChunkProgress, ChunkReceipt, LoadTotals } from "./schemas";
import type { BulkItem } from "./workers/parse-bulk";

export type Bytes = AsyncIterable<Uint8Array>;

/** The outcome of loading one source. */
export interface SourceSummary extends LoadTotals {
  /** How many lines of a followed file were skipped, because an earlier run had stored them. */
  resumedAt?: number;
  warnings: Warning[];
  /** Why loading stopped early. */
  failure?: string;
}

export interface StreamOptions {
  service?: string;
  zone?: string;
  /** When a saved file was last changed. Without it, the lines are taken to be arriving now. */
  modified?: number;
  /** Reject at once while the store is down, for a client that retries by itself. */
  failFast?: boolean;
}

export interface ParsedChunk extends ChunkProgress {
  /** Stores the chunk's events. Resolves with the number of duplicates, once the events are durable. */
  store(options?: AppendOptions): Promise<number>;
}

/** Parses chunks for a store, another Spoor or standard output. */
export type Destination = (chunk: Chunk) => Promise<ParsedChunk>;

/** Receives the progress of loading. */
export interface IngestReport {
  /** `totalBytes` is zero when it is not known. */
  progress(doneBytes: number, totalBytes: number, events: number): void;
  /** Called when a source has been read to its present end. */
  summary(summary: SourceSummary): void;
  notice(message: string): void;
  /** Called when all the paths have been read. */
  done(): void;
}

/** Returns a function that adds bytes and events to running totals, and reports those. */
export function trackProgress(report: IngestReport, totalBytes: number): (bytes: number, events: number) => void {
  let [doneBytes, doneEvents] = [0, 0];
  return (bytes, events) => report.progress((doneBytes += bytes), totalBytes, (doneEvents += events));
}

/** Loads sources into a store. */
export interface Ingest {
  /**
   * Loads files, folders, globs and `-` (standard input), and resolves once what they hold now is searchable. Following
   * continues afterwards. Rejects when a path names nothing; a file that cannot be read gets a `failure`.
   */
  loadPaths(paths: string[], options: { follow: boolean }): Promise<SourceSummary[]>;
  /** Loads one source until its bytes end. `name` is used as its path. Lines are stored while the stream is open. */
  loadStream(name: string, bytes: Bytes, options?: StreamOptions): Promise<SourceSummary>;
  /** Stores a chunk that `spoor ingest` has sent from another process. */
  loadChunk(chunk: Chunk): Promise<ChunkReceipt>;
  /** Stores the documents of an Elasticsearch bulk request, and gives the result of each. */
  loadBulk(body: string, index?: string): Promise<BulkItem[]>;
  /** Stores what has been read, and stops. */
  close(): Promise<void>;
}
