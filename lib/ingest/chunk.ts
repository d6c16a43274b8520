import { PLAIN_FORMAT, type NewEvent } from "@/lib/event/event";
import type { Warning } from "@/lib/util/problem";
import { SourceParser, type Bookmark } from "@/lib/formats/pipeline/source-parser";
import type { AppendOptions } from "@/lib/store/store";
import type { SourceRules } from "./workers/source-rules";

/** Some whole lines of a source. Reading one needs no other state, so any thread or server can, and can do it again. */
export interface Chunk {
  source: string;
  /** Each line ends in a line feed. */
  text: string;
  /** Where the text begins; absent at the start of the source. */
  from?: Bookmark;
  /** Finish the last record too. */
  flush: boolean;
  fallbackTime: number;
  live?: boolean;
  service?: string;
  zone?: string;
}

export interface ChunkStats {
  formats: Record<string, number>;
  unread: number;
  from?: number;
  to?: number;
  warnings: Warning[];
}

export interface ChunkProgress {
  /** How much of the text became events. The rest opens the next piece. */
  used: number;
  next: Bookmark;
  tally: ChunkStats;
  /** The events depend on the time in the bookmark that came with the piece. */
  borrowedTime: boolean;
}

export interface ChunkReceipt extends ChunkProgress {
  duplicates: number;
}

export interface ParsedChunk extends ChunkProgress {
  /** Gives the number of duplicates, once the events are durable. */
  store(options?: AppendOptions): Promise<number>;
}

/** Where pieces go. */
export type Destination = (piece: Chunk) => Promise<ParsedChunk>;

function countEvent(tally: ChunkStats, { format, time, raw }: NewEvent): void {
  tally.formats[format] = (tally.formats[format] ?? 0) + 1;
  if (format === PLAIN_FORMAT) tally.unread += raw.split("\n").length;
  tally.from = Math.min(tally.from ?? time, time);
  tally.to = Math.max(tally.to ?? time, time);
}

/** Events are handed on a few at a time, so that they die young and the collector never copies them. */
const LINES_AT_ONCE = 32;

export function parseChunk(piece: Chunk, rules: SourceRules, onEvent: (event: NewEvent) => void): ChunkProgress {
  const { source, text, live } = piece;
  const options = rules.forSource(source, piece);
  const reader = new SourceParser({ ...options, source, live, fallbackTime: () => piece.fallbackTime }, piece.from);
  const tally: ChunkStats = { formats: {}, unread: 0, warnings: reader.warnings };
  const handOn = (event: NewEvent): void => {
    countEvent(tally, event);
    onEvent(event);
  };
  const lines = text.split("\n");
  lines.pop();
  lines.forEach((line, index) => {
    reader.push(line);
    if (index % LINES_AT_ONCE === 0) reader.take().forEach(handOn);
  });
  (piece.flush ? reader.flush() : reader.take()).forEach(handOn);
  const next = reader.bookmark;
  const held = lines.slice(next.line - (piece.from?.line ?? 0));
  const used = held.reduce((length, line) => length - line.length - 1, text.length);
  return { used, next, borrowedTime: reader.borrowedTime, tally };
}
