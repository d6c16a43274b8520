import { PLAIN_FORMAT, type NewEvent } from "@/lib/event/event";
import { SourceParser } from "@/lib/formats/pipeline/source-parser";
import type { Chunk, ChunkProgress, ChunkStats } from "../schemas";
import type { SourceRules } from "./source-rules";

/** Events are passed on after this many lines, so that they are garbage before the collector has to copy them. */
const LINES_PER_TAKE = 32;

/** Parses a chunk. Unless it says `flush`, a last record that may have more lines is left for the next chunk. */
export function parseChunk(chunk: Chunk, rules: SourceRules, onEvent: (event: NewEvent) => void): ChunkProgress {
  const { source, text, live } = chunk;
  const options = rules.forSource(source, chunk);
  const parser = new SourceParser({ ...options, source, live, fallbackTime: () => chunk.fallbackTime }, chunk.from);
  const tally: ChunkStats = { formats: {}, unread: 0, warnings: parser.warnings };
  const emit = (event: NewEvent): void => {
    const { format, time, raw } = event;
    tally.formats[format] = (tally.formats[format] ?? 0) + 1;
    if (format === PLAIN_FORMAT) tally.unread += raw.split("\n").length;
    tally.from = Math.min(tally.from ?? time, time);
    tally.to = Math.max(tally.to ?? time, time);
    onEvent(event);
  };
  const lines = text.split("\n");
  lines.pop();
  lines.forEach((line, index) => {
    parser.push(line);
    if (index % LINES_PER_TAKE === 0) parser.take().forEach(emit);
  });
  (chunk.flush ? parser.flush() : parser.take()).forEach(emit);
  const next = parser.bookmark;
  const openLines = lines.slice(next.line - (chunk.from?.line ?? 0));
  const used = openLines.reduce((length, line) => length - line.length - 1, text.length);
  return { used, next, borrowedTime: parser.borrowedTime, tally };
}
