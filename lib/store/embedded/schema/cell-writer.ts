// A batch travels to DuckDB as one text that it splits itself: a call into the library for each cell costs more than the insert.
import { FOLDED_ASCII, toWords } from "@/lib/event/words";
import { ByteWriter } from "../../batch";

export const [CELL_MARK, ROW_MARK, ESCAPE_MARK] = [1, 2, 3];
const [TAB, LINE_FEED, SPACE, LAST_ASCII] = [9, 10, 32, 127];
// eslint-disable-next-line no-control-regex -- the marks are control characters
const MARKS = /[\u0001-\u0003]/g;

/** Writes cells as UTF-8. Copying ASCII by hand spares each event the dozens of strings that joining would make. */
export class CellWriter extends ByteWriter {
  /** Some text held a mark, which now stands as `ESCAPE_MARK` and its digit. */
  escaped = false;

  mark(code: number): void {
    this.reserve(1)[this.length++] = code;
  }

  /** `escape` is given only text that has more than printable ASCII, tabs and line feeds. */
  text(text: string, escape?: (text: string) => string): void {
    const buffer = this.reserve(text.length);
    let at = this.length;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > LAST_ASCII || (code < SPACE && code !== LINE_FEED && code !== TAB))
        return this.encode(escape ? escape(text) : text);
      buffer[at++] = code;
    }
    this.length = at;
  }

  /** An empty cell is stored as NULL. */
  cell(value: string | number | undefined): void {
    if (value !== undefined) this.text(typeof value === "string" ? value : String(value));
    this.mark(CELL_MARK);
  }

  /** The same as `toWords` of these texts, joined by spaces. */
  words(texts: string[]): void {
    const start = this.length;
    this.mark(SPACE);
    for (const text of texts) {
      if (this.asciiWords(text)) continue;
      this.length = start;
      return this.encode(toWords(texts.join(" ")));
    }
  }

  private asciiWords(text: string): boolean {
    const buffer = this.reserve(text.length + 1);
    let at = this.length;
    let last = SPACE;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > LAST_ASCII) return false;
      const folded = FOLDED_ASCII[code]!;
      if (folded !== SPACE || last !== SPACE) buffer[at++] = folded;
      last = folded;
    }
    if (last !== SPACE) buffer[at++] = SPACE;
    this.length = at;
    return true;
  }

  private encode(text: string): void {
    const safe = text.replace(MARKS, (mark) => String.fromCharCode(ESCAPE_MARK) + mark.charCodeAt(0));
    this.escaped ||= safe.length > text.length;
    this.write(safe);
  }
}
