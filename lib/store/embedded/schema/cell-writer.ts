// A batch goes to DuckDB as one text, which SQL splits at the marks. A native call for each cell would cost more than the insert.
import { toWords, writeAsciiWords } from "@/lib/event/words";
import { ByteWriter } from "../../batch";

export const [CELL_MARK, ROW_MARK, ESCAPE_MARK] = [1, 2, 3];
const [TAB, LINE_FEED, SPACE, LAST_ASCII] = [9, 10, 32, 127];
// eslint-disable-next-line no-control-regex -- the marks are control characters
const MARKS = /[\u0001-\u0003]/g;

/** Writes cells as UTF-8. Copying ASCII by hand spares each event the dozens of strings that joining would make. */
export class CellWriter extends ByteWriter {
  /** Whether some text contained a mark. That is written as `ESCAPE_MARK` followed by the mark's code as a digit. */
  escaped = false;

  mark(code: number): void {
    this.reserve(1)[this.length++] = code;
  }

  /** `escape` is called only for text that has characters other than printable ASCII, tabs and line feeds. */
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

  /** Writes `toWords` of these texts, joined by spaces. */
  words(texts: string[]): void {
    const start = this.length;
    this.mark(SPACE);
    for (const text of texts) {
      const end = writeAsciiWords(text, this.reserve(text.length + 1), this.length);
      this.length = end ?? start;
      if (end === undefined) return this.encode(toWords(texts.join(" ")));
    }
  }

  private encode(text: string): void {
    const safe = text.replace(MARKS, (mark) => String.fromCharCode(ESCAPE_MARK) + mark.charCodeAt(0));
    this.escaped ||= safe.length > text.length;
    this.write(safe);
  }
}
