import type { Warning } from "@/lib/util/problem";
import type { BulkItem } from "./workers/parse-bulk";
import type { Chunk, ChunkReceipt } from "./chunk";

/** What became of one source. */
export interface SourceSummary {
  source: string;
  /** How many events each format read. */
  formats: Record<string, number>;
  events: number;
  /** Events that the store had already. */
  duplicates: number;
  /** Lines that no format read. They are kept as plain events. */
  unread: number;
  /** The first and last event's time. */
  from?: number;
  to?: number;
  /** How many lines of a followed file were passed over, since an earlier run stored them. */
  resumedAt?: number;
  warnings: Warning[];
  /** Why reading stopped early. */
  failure?: string;
}

export interface StreamOptions {
  service?: string;
  zone?: string;
  /** When a saved file was last changed. Without it, the lines are taken to be arriving now. */
  modified?: number;
}

/** Hears how loading goes. */
export interface IngestReport {
  /** `totalBytes` is zero when it is not known. */
  progress(doneBytes: number, totalBytes: number, events: number): void;
  /** A source has been read to its end, for now. */
  summary(summary: SourceSummary): void;
  notice(message: string): void;
  /** All that was asked for has been read. */
  done(): void;
}

/** Reads sources into a store. */
export interface Ingest {
  /**
   * Loads files, folders, globs and `-` (standard input), and resolves once what they hold now is searchable.
   * Following goes on after. Rejects when a path names nothing; a file that cannot be read has a `failure`.
   */
  loadPaths(paths: string[], options: { follow: boolean }): Promise<SourceSummary[]>;
  /** Loads one source until its bytes end. `name` stands for its path. A quiet stream's lines are not held back. */
  loadStream(name: string, bytes: AsyncIterable<Uint8Array>, options?: StreamOptions): Promise<SourceSummary>;
  /** Stores some lines of a source that `spoor ingest` is reading elsewhere. */
  loadPiece(piece: Chunk): Promise<ChunkReceipt>;
  /** Stores the documents of an Elasticsearch bulk request, and says what became of each. */
  loadBulk(body: string, index?: string): Promise<BulkItem[]>;
  /** Stores what has been read, and stops. */
  close(): Promise<void>;
}
