export interface LogChunk {
  file: string;
  /** Whole events, each ended by a newline. */
  text: string;
}

interface Entry {
  time: number;
  text: string;
}

/** Requests are simulated one after another but overlap in time, so their events are buffered and released in time order. */
export class LogBuffer {
  /** How many events have been released. */
  written = 0;
  private readonly waiting = new Map<string, Entry[]>();

  write(file: string, time: number, text: string): void {
    const entries = this.waiting.get(file);
    if (entries) entries.push({ time, text });
    else this.waiting.set(file, [{ time, text }]);
  }

  takeBefore(until: number): LogChunk[] {
    const chunks: LogChunk[] = [];
    for (const [file, entries] of this.waiting) {
      entries.sort((a, b) => a.time - b.time);
      const firstLater = entries.findIndex(({ time }) => time >= until);
      const due = entries.splice(0, firstLater < 0 ? entries.length : firstLater);
      this.written += due.length;
      if (due.length) chunks.push({ file, text: `${due.map(({ text }) => text).join("\n")}\n` });
    }
    return chunks;
  }
}
