import { setImmediate } from "node:timers/promises";
import type { Warning } from "@/lib/util/problem";
import { positionAfterLines } from "@/lib/formats/pipeline/lines";
import type { Bookmark } from "@/lib/formats/pipeline/source-parser";
import { LineDecoder } from "./files/line-decoder";
import type { SourceSummary, StreamOptions } from "./ingest";
import type { Destination, ChunkStats, ParsedChunk } from "./chunk";

const CHUNK_CHARS = 1024 * 1024;
const RECORD_TIMEOUT_MS = 1000;
const STACK_TIMEOUT_MS = 5000;

/** Keeps a followed file's place across restarts. */
export interface Checkpointer {
  /** Takes the start of the source's text, and gives back what has not been stored yet. */
  skip(text: string): string;
  /** Where that text begins. */
  readonly bookmark?: Bookmark;
  /** How much of it was being flushed when the last run ended. */
  readonly flushing: number;
  /** This text has been stored. */
  advance(text: string, next: Bookmark): Promise<void>;
  /** This text is about to be stored, though its last record may be incomplete. */
  willFlush(text: string): Promise<void>;
}

export interface LoadOptions extends StreamOptions {
  encoding?: string;
  keeper?: Checkpointer;
  onEvents?: (count: number) => void;
  /** How many pieces may be read at once just now. */
  width?: () => number;
  /** Set when the pieces are stored in bulk: how many the store may hold back just now, and how to end that. */
  backlog?: { pieces(): number; release(): Promise<void> };
}

/** Carries one source to a destination, a piece at a time. One piece is read while the one before is stored. */
export class SourceLoad {
  readonly summary: SourceSummary;
  private readonly decoder: LineDecoder;
  /** Whole lines that have not become events. */
  private text = "";
  /** How much of that the reader has seen and left open. */
  private held = 0;
  private bookmark: Bookmark | undefined;
  private flushing: number;
  /** Every piece so far has ended with nothing left open, as those of access logs and JSON do. */
  private evenlyCut: boolean | undefined;
  private readonly storing: Promise<void>[] = [];

  constructor(
    source: string,
    private readonly destination: Destination,
    private readonly options: LoadOptions,
  ) {
    this.summary = { source, formats: {}, events: 0, duplicates: 0, unread: 0, warnings: [] };
    this.decoder = new LineDecoder(options.encoding, (warning) => this.warn(warning));
    this.bookmark = options.keeper?.bookmark;
    this.flushing = options.keeper?.flushing ?? 0;
  }

  get waiting(): boolean {
    return this.text.length > 0;
  }

  get midLine(): boolean {
    return this.decoder.midLine;
  }

  /** How long the source must be silent before its last record counts as complete. Longer, if a stack may be coming. */
  get patienceMs(): number {
    return this.midLine || /error|exception|severe|fatal|\n\s/i.test(this.text) ? STACK_TIMEOUT_MS : RECORD_TIMEOUT_MS;
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.add(this.decoder.write(bytes));
    const width = (this.evenlyCut && this.options.width?.()) || 1;
    // A record that stays open is read again each time, so the pieces grow with it.
    if (this.text.length < width * CHUNK_CHARS + 2 * this.held || this.flushing) return;
    await (width > 1 ? this.sendAbreast(width) : this.send(this.text.length, false));
  }

  /** Stores every finished record. */
  async settle(): Promise<void> {
    if (this.text.length > this.held && !this.flushing) await this.send(this.text.length, false);
    await this.allStored();
  }

  /** Stores every whole line. */
  async flush(): Promise<void> {
    const { keeper } = this.options;
    if (keeper) await this.settle();
    if (this.text && !this.flushing) {
      await keeper?.willFlush(this.text);
      await this.send(this.text.length, true);
    }
    await this.allStored();
  }

  /** Stores the rest, with a last line that has no line feed. */
  async end(): Promise<void> {
    await this.add(this.decoder.end());
    await this.flush();
  }

  private async allStored(): Promise<void> {
    await this.options.backlog?.release();
    await this.storing.at(-1);
  }

  private async add(text: string): Promise<void> {
    this.text += this.options.keeper?.skip(text) ?? text;
    if (!this.flushing || this.text.length < this.flushing) return;
    // Cut at the same place as before, the record gets the same id.
    await this.send(this.flushing, true);
    this.flushing = 0;
  }

  private read(text: string, from: Bookmark | undefined, flush: boolean): Promise<ParsedChunk> {
    const { service, zone, modified, keeper } = this.options;
    const { source } = this.summary;
    const live = modified === undefined && !keeper;
    return this.destination({ source, text, from, flush, fallbackTime: modified ?? Date.now(), live, service, zone });
  }

  private async send(length: number, flush: boolean): Promise<void> {
    const text = this.text.slice(0, length);
    await this.commit(text, await this.read(text, this.bookmark, flush), 1);
  }

  /** Reads several pieces at once, each as if the one before left nothing open. Where that was wrong, the rest is read again. */
  private async sendAbreast(width: number): Promise<void> {
    const reads: [text: string, read: Promise<ParsedChunk>][] = [];
    for (let [part, start, from] = [1, 0, this.bookmark!]; start < this.text.length; part++) {
      const end = this.text.indexOf("\n", Math.max(start, (part * this.text.length) / width)) + 1 || this.text.length;
      const text = this.text.slice(start, end);
      reads.push([text, this.read(text, from, false)]);
      reads.at(-1)![1].catch(() => undefined);
      // The thread gets its piece before this one is busy finding where the next begins.
      await setImmediate();
      if ((start = end) < this.text.length) from = { ...from, ...positionAfterLines(from, text) };
    }
    for (const [index, [text, pending]] of reads.entries()) {
      const read = await pending;
      if (index && (!this.evenlyCut || read.borrowedTime)) return;
      await this.commit(text, read, width);
    }
  }

  /** Stores a piece, and waits until no more than `unstored` pieces are on their way. */
  private async commit(text: string, { used, next, tally, store }: ParsedChunk, unstored: number): Promise<void> {
    [this.text, this.held, this.bookmark] = [this.text.slice(used), text.length - used, next];
    this.evenlyCut = this.evenlyCut !== false && !this.held && !next.requests?.length && next.lastTime !== undefined;
    const { keeper, backlog } = this.options;
    // Only a keeper needs the text, which would otherwise stay in memory while the store holds the piece back.
    const storedText = keeper ? text.slice(0, used) : "";
    const stored = Promise.all([store({ bulk: !!backlog }), this.storing.at(-1)]).then(async ([duplicates]) => {
      this.count(tally, duplicates);
      await keeper?.advance(storedText, next);
    });
    // The failure reaches whoever next waits for it.
    stored.catch(() => undefined);
    this.storing.push(stored);
    while (this.storing.length > unstored + (backlog?.pieces() ?? 0)) await this.storing.shift();
  }

  private count({ formats, unread, from, to, warnings }: ChunkStats, duplicates: number): void {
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
