import { isUtf8 } from "node:buffer";
import { Problem, type Warning } from "@/lib/util/problem";
import { MAX_LINE_LENGTH } from "@/lib/formats/pipeline/lines";
import { ARRAY_START, ArraySplitter } from "./json-array";
import { decodeMixedLines } from "./legacy-encodings";

const CUT_MARK = " [cut: the line is over 32 MB]";
const SNIFFED_BYTES = 4096;
const LINE_FEED = Buffer.from("\n");

function utf16Of(head: Buffer): string | undefined {
  const mark = head.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") {
    throw new Problem("not_text", "This is UTF-32 text. Save it as UTF-8 or UTF-16.", 415);
  }
  if (mark.startsWith("fffe") || /^(?:(?!00)..00){2}$/.test(mark)) return "utf-16le";
  return mark.startsWith("feff") || /^(?:00(?!00)..){2}$/.test(mark) ? "utf-16be" : undefined;
}

/** Leading zeros do not count: a text file gets them when it is truncated while a program is writing to it. */
function isBinary(head: Buffer): boolean {
  const text = head.toString("latin1", 0, SNIFFED_BYTES).replace(/^\0+/, "");
  // eslint-disable-next-line no-control-regex -- control characters are what this counts
  const controls = text.replace(/[^\0-\x06\x0e-\x1a]/g, "").length;
  return controls > 4 && controls > text.length / 20;
}

/** Turns a source's bytes into whole lines, each ending in a line feed, whatever its encoding and line ends. */
export class LineDecoder {
  /** The first bytes, until there are enough to detect the encoding and layout. */
  private head: Buffer | undefined = Buffer.alloc(0);
  /** Converts UTF-16, a JSON array or CR line ends to lines that end in line feeds. */
  private prepare = (bytes: Buffer): Buffer => bytes;
  private unfinished: Buffer[] = [];
  private unfinishedSize = 0;
  private lines = 0;

  constructor(
    private readonly encoding: string | undefined,
    private readonly warn: (warning: Warning) => void,
  ) {}

  /** Whether the bytes so far end within a line. */
  get midLine(): boolean {
    return this.unfinishedSize > 0 || Boolean(this.head?.length);
  }

  write(input: Uint8Array): string {
    const bytes = Buffer.from(input.buffer, input.byteOffset, input.length);
    if (!this.head) return this.cutIntoLines(this.prepare(bytes));
    this.head = Buffer.concat([this.head, bytes]);
    // Detection needs a whole line with more than brackets, since a bracket alone may or may not begin a JSON array.
    const undecided = this.head.length < SNIFFED_BYTES && /^[\s\0[{\ufffd\ufeff]*$|^[^\n]*$/.test(this.head.toString());
    return undecided ? "" : this.detectLayout(this.head);
  }

  /** The last line, if no line feed ended it. */
  end(): string {
    const text = this.head ? this.detectLayout(this.head) : "";
    return this.unfinishedSize ? text + this.cutIntoLines(LINE_FEED) : text;
  }

  private detectLayout(head: Buffer): string {
    this.head = undefined;
    const utf16 = utf16Of(head);
    const steps: ((bytes: Buffer) => Buffer)[] = [];
    const onText = (change: (text: string) => string): number =>
      steps.push((bytes) => Buffer.from(change(bytes.toString("latin1")), "latin1"));
    if (utf16) {
      const decoder = new TextDecoder(utf16);
      steps.push((bytes) => Buffer.from(decoder.decode(bytes, { stream: true })));
    } else if (isBinary(head)) throw new Problem("not_text", "This is not a text file.", 415);
    const start = new TextDecoder(utf16).decode(head.subarray(0, 16 * SNIFFED_BYTES));
    if (ARRAY_START.test(start)) {
      const splitter = new ArraySplitter();
      onText((text) => splitter.write(text));
    } else if (/\r[^\n]/.test(start) && !start.includes("\n")) onText((text) => text.replace(/\r\n?/g, "\n"));
    this.prepare = (bytes) => steps.reduce((prepared, step) => step(prepared), bytes);
    return this.cutIntoLines(this.prepare(head.toString("hex", 0, 3) === "efbbbf" ? head.subarray(3) : head));
  }

  private cutIntoLines(bytes: Buffer): string {
    const [first, last] = [bytes.indexOf(10), bytes.lastIndexOf(10)];
    this.keepUnfinished(first < 0 ? bytes : bytes.subarray(0, first));
    if (first < 0) return "";
    const parts = this.unfinished;
    if (this.unfinishedSize > MAX_LINE_LENGTH) {
      parts.push(Buffer.from(CUT_MARK));
      this.warn({ code: "line_cut", message: `Line ${this.lines + 1} is over 32 MB. The rest of it was left out.` });
    }
    [this.unfinished, this.unfinishedSize] = [[], 0];
    this.keepUnfinished(bytes.subarray(last + 1));
    return this.decode(Buffer.concat([...parts, bytes.subarray(first, last + 1)]));
  }

  /** Keeps part of a line, without leading zeros and up to the limit. `unfinishedSize` counts past the limit too. */
  private keepUnfinished(bytes: Buffer): void {
    let start = 0;
    while (!this.unfinishedSize && bytes[start] === 0) start++;
    const room = MAX_LINE_LENGTH - this.unfinishedSize;
    if (room > 0 && start < bytes.length) this.unfinished.push(Buffer.from(bytes.subarray(start, start + room)));
    this.unfinishedSize += bytes.length - start;
  }

  private decode(bytes: Buffer): string {
    const text = isUtf8(bytes) ? bytes.toString() : decodeMixedLines(bytes, this.encoding, this.onGuess);
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.lines++;
    return text;
  }

  private readonly onGuess = (encoding: string, index: number): void => {
    const problem = encoding === "utf-8" ? "has a broken character" : `is not UTF-8, and was read as ${encoding}`;
    const message = `Line ${this.lines + index + 1} ${problem}. If the text looks wrong, name the encoding with --encoding.`;
    this.warn({ code: `encoding_guessed_${encoding}`, message });
  };
}
