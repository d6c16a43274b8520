import { setImmediate } from "node:timers/promises";
import { positionAfterLines } from "@/lib/formats/pipeline/lines";
import type { Bookmark } from "@/lib/formats/pipeline/source-parser";
import type { Warning } from "@/lib/util/problem";
import { LineDecoder } from "./files/line-decoder";
import type { Checkpointer } from "./follow/checkpoints";
import type { Destination, ParsedChunk, SourceSummary, StreamOptions } from "./ingest";
import type { ChunkStats } from "./schemas";

const CHUNK_CHARS = 1024 * 1024;
const RECORD_TIMEOUT_MS = 1000;
const STACK_TIMEOUT_MS = 5000;

export interface LoadOptions extends StreamOptions {
  encoding?: string;
  /** Only for a followed file. */
  checkpointer?: Checkpointer;
  onEvents?: (count: number) => void;
  /** How many chunks may be parsed in parallel at the moment. */
  parallelism?: () => number;
  /** Lets the store buffer chunks: how many at the moment, and how to make it write them. */
  bulk?: { maxChunks(): number; flush(): Promise<void> };
}

/** Cuts one source into chunks and sends them to a destination. Each chunk is parsed while the one before is stored. */
export class SourceLoad {
  readonly summary: SourceSummary;
  /** The time of lines, if the source states none. While undefined, such lines take the time of their arrival. */
  modified: number | undefined;
  private readonly decoder: LineDecoder;
  /** The whole lines that have not become events yet. */
  private text = "";
  /** How much of `text` was in the last chunk, and came back because its record may have more lines. */
  private openChars = 0;
  /** The parser's state at the start of `text`. */
  private bookmark: Bookmark | undefined;
  /** How much text the previous run was flushing when it died. Nothing is sent until that much has been read again. */
  private replayChars: number;
  /** No chunk so far has left a record or a request open, as is usual for access logs and JSON. */
  private chunksAreIndependent: boolean | undefined;
  /** The chunks that are being stored, oldest first. Each promise also waits for the one before it. */
  private readonly storing: Promise<void>[] = [];

  constructor(
    source: string,
    private readonly destination: Destination,
    private readonly options: LoadOptions,
  ) {
    this.summary = { source, formats: {}, events: 0, duplicates: 0, unread: 0, warnings: [] };
    this.modified = options.modified;
    this.decoder = new LineDecoder(options.encoding, (warning) => this.warn(warning));
    this.bookmark = options.checkpointer?.bookmark;
    this.replayChars = options.checkpointer?.replayChars ?? 0;
  }

  get hasPendingLines(): boolean {
    return this.text.length > 0;
  }

  get midLine(): boolean {
    return this.decoder.midLine;
  }

  /** How long the source must be silent before its last record counts as complete. It is longer if a stack may follow. */
  get recordTimeoutMs(): number {
    return this.midLine || /error|exception|severe|fatal|\n\s/i.test(this.text) ? STACK_TIMEOUT_MS : RECORD_TIMEOUT_MS;
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.add(this.decoder.write(bytes));
    const count = (this.chunksAreIndependent && this.options.parallelism?.()) || 1;
    // An open record is parsed again with each chunk. Chunks grow with it, so that the total work stays linear.
    if (this.text.length < count * CHUNK_CHARS + 2 * this.openChars || this.replayChars) return;
    await (count > 1 ? this.sendInParallel(count) : this.send(this.text, false));
  }

  /** Stores every record but a last one that may have more lines. */
  async storeFinished(): Promise<void> {
    if (this.text.length > this.openChars && !this.replayChars) await this.send(this.text, false);
    await this.waitForStore();
  }

  /** Stores every whole line. */
  async flush(): Promise<void> {
    const { checkpointer } = this.options;
    if (checkpointer) await this.storeFinished();
    if (this.text && !this.replayChars) {
      await checkpointer?.beforeFlush(this.text);
      await this.send(this.text, true);
    }
    await this.waitForStore();
  }

  /** Stores everything, even a last line that has no line feed. */
  async end(): Promise<void> {
    await this.add(this.decoder.end());
    await this.flush();
  }

  private async waitForStore(): Promise<void> {
    await this.options.bulk?.flush();
    await this.storing.at(-1);
  }

  private async add(text: string): Promise<void> {
    this.text += this.options.checkpointer?.skipStored(text) ?? text;
    if (!this.replayChars || this.text.length < this.replayChars) return;
    // Ending the record where the previous run did gives it the same id, so it is not stored twice.
    await this.send(this.text.slice(0, this.replayChars), true);
    this.replayChars = 0;
  }

  private parse(text: string, from: Bookmark | undefined, flush: boolean): Promise<ParsedChunk> {
    const { service, zone, checkpointer } = this.options;
    const live = this.modified === undefined && !checkpointer;
    const fallbackTime = this.modified ?? Date.now();
    return this.destination({ source: this.summary.source, text, from, flush, fallbackTime, live, service, zone });
  }

  private async send(text: string, flush: boolean): Promise<void> {
    await this.commit(text, await this.parse(text, this.bookmark, flush), 1);
  }

  /**
   * Parses the text as `count` chunks at once, on the guess that none depends on the one before. From the first chunk that
   * does, the results are dropped, and that text is sent again later.
   */
  private async sendInParallel(count: number): Promise<void> {
    const chunks: { text: string; parsing: Promise<ParsedChunk> }[] = [];
    for (let [part, start, from] = [1, 0, this.bookmark!]; start < this.text.length; part++) {
      const end = this.text.indexOf("\n", Math.max(start, (part * this.text.length) / count)) + 1 || this.text.length;
      const text = this.text.slice(start, end);
      const parsing = this.parse(text, from, false);
      parsing.catch(() => undefined);
      chunks.push({ text, parsing });
      // Lets the chunk reach its thread before this thread hashes its lines for the next bookmark.
      await setImmediate();
      if ((start = end) < this.text.length) from = { ...from, ...positionAfterLines(from, text) };
    }
    for (const [index, { text, parsing }] of chunks.entries()) {
      const parsed = await parsing;
      if (index && (!this.chunksAreIndependent || parsed.borrowedTime)) return;
      await this.commit(text, parsed, count);
    }
  }

  /** Starts storing a chunk. For backpressure, waits until at most `maxInFlight` chunks, and the buffered ones, are unstored. */
  private async commit(text: string, { used, next, tally, store }: ParsedChunk, maxInFlight: number): Promise<void> {
    [this.text, this.openChars, this.bookmark] = [this.text.slice(used), text.length - used, next];
    this.chunksAreIndependent =
      this.chunksAreIndependent !== false && !this.openChars && !next.requests?.length && next.lastTime !== undefined;
    const { checkpointer, bulk } = this.options;
    // Only a checkpointer needs the text, which would otherwise stay in memory while the store buffers the chunk.
    const storedText = checkpointer ? text.slice(0, used) : "";
    const stored = Promise.all([store({ bulk: !!bulk }), this.storing.at(-1)]).then(async ([duplicates]) => {
      this.addToSummary(tally, duplicates);
      await checkpointer?.afterStore(storedText, next);
    });
    // A failure is thrown where the promise is next awaited. Until then it must not count as unhandled.
    stored.catch(() => undefined);
    this.storing.push(stored);
    while (this.storing.length > maxInFlight + (bulk?.maxChunks() ?? 0)) await this.storing.shift();
  }

  private addToSummary({ formats, unread, from, to, warnings }: ChunkStats, duplicates: number): void {
    const { summary } = this;
    for (const [format, count] of Object.entries(formats)) {
      summary.formats[format] = (summary.formats[format] ?? 0) + count;
      summary.events += count;
      this.options.onEvents?.(count);
    }
    summary.unread += unread;
    summary.duplicates += duplicates;
    if (from !== undefined) summary.from = Math.min(summary.from ?? from, from);
    if (to !== undefined) summary.to = Math.max(summary.to ?? to, to);
    for (const warning of warnings) this.warn(warning);
  }

  private warn(warning: Warning): void {
    if (!this.summary.warnings.some(({ code }) => code === warning.code)) this.summary.warnings.push(warning);
  }
}
