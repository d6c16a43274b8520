import { hash } from "node:crypto";
import { parseJsonObject } from "@/lib/util/json";
import { parseLine, withoutColours } from "../registry";
import { unwrap, type Wrapper } from "../wrappers/unwrap";

/** A position between two lines of a source. */
export interface LinePosition {
  /** How many lines come before. */
  line: number;
  /** A running hash of those lines, without the blank ones. */
  chain: string;
}

/** A line as its program wrote it, which a wrapper or a pretty-printer may have spread over several of the file. */
export interface Line {
  text: string;
  before: LinePosition;
  after: LinePosition;
  wrapper?: Wrapper;
}

export const MAX_LINE_LENGTH = 32 * 1024 * 1024;
const MIN_SPLIT_LENGTH = 4000;
const MAX_OBJECT_LINES = 20_000;

export const digest = (text: string): string => hash("sha1", text, "base64url").slice(0, 20);

/** Removes colours, byte-order marks of joined files, zero bytes left by crashes, and pasted no-break spaces. */
function cleanLine(line: string): string {
  // eslint-disable-next-line no-control-regex -- these are what is removed
  if (!/[\0\u001b\u00a0\ufeff]/.test(line)) return line;
  return withoutColours(line).replaceAll("\u00a0", " ").replaceAll("\0", "").replaceAll("\ufeff", "");
}

function positionAfter(before: LinePosition, text: string): LinePosition {
  const trimmed = text.trim();
  return { line: before.line + 1, chain: trimmed ? digest(before.chain + trimmed) : before.chain };
}

/** The position after these lines, each of which ends in a line feed. This is far cheaper than parsing them. */
export function positionAfterLines(before: LinePosition, lines: string): LinePosition {
  return lines
    .split("\n")
    .slice(0, -1)
    .reduce((position, line) => positionAfter(position, cleanLine(line)), before);
}

/** Joins the parts of a line that a container runtime split, and the lines of a pretty-printed object. */
export class LineJoiner {
  private partial: Line | undefined;
  private object: Line[] = [];

  constructor(
    private position: LinePosition,
    private readonly emit: (line: Line) => void,
  ) {}

  /** The position before the first line that has not been emitted yet. */
  get emittedUpTo(): LinePosition {
    return (this.object[0] ?? this.partial)?.before ?? this.position;
  }

  push(written: string): void {
    const before = this.position;
    const text = cleanLine(written);
    const after = positionAfter(before, text);
    this.position = after;
    const wrapped = unwrap(text);
    if (!wrapped || this.partial?.wrapper?.channel !== wrapped.wrapper.channel || this.wasLeftUnfinished(wrapped.text))
      this.endPartial();
    if (!wrapped) return this.joinObject({ text: text.trimEnd(), before, after });
    const line = (this.partial ??= { text: "", before, after, wrapper: wrapped.wrapper });
    line.text += wrapped.text;
    line.after = after;
    if (!wrapped.partial || line.text.length >= MAX_LINE_LENGTH) this.endPartial();
  }

  flush(): void {
    this.endPartial();
    this.releaseObject();
  }

  /** Docker splits only long lines. A short part before a new record is a line that its program never ended. */
  private wasLeftUnfinished(next: string): boolean {
    if (!this.partial || this.partial.text.length >= MIN_SPLIT_LENGTH || this.partial.wrapper!.name !== "docker")
      return false;
    return /^\S/.test(next) && parseLine(next.trimEnd())?.format.multiline === true;
  }

  private endPartial(): void {
    const line = this.partial;
    if (!line) return;
    this.partial = undefined;
    const text = withoutColours(line.text).trimEnd();
    // `docker compose logs --timestamps` puts one wrapper inside another.
    const inner = line.wrapper!.fields.time ? undefined : unwrap(text);
    if (inner) {
      const fields = { ...inner.wrapper.fields, ...line.wrapper!.fields };
      line.wrapper = { ...line.wrapper, name: inner.wrapper.name, fields };
    }
    this.joinObject({ ...line, text: inner?.text ?? text });
  }

  private joinObject(line: Line): void {
    const { text } = line;
    const [first] = this.object;
    if (first && /^(?:\s|"|$)/.test(text) && this.object.length < MAX_OBJECT_LINES) return void this.object.push(line);
    if (first && /^\},?$/.test(text)) {
      const joined = `${this.object.map((part) => part.text.trim()).join("")}}`;
      if (parseJsonObject(joined)) {
        this.object = [];
        return this.emit({ ...first, text: joined, after: line.after });
      }
    }
    if (first) this.releaseObject();
    if (text === "{") this.object.push(line);
    else this.emit(line);
  }

  private releaseObject(): void {
    for (const line of this.object.splice(0)) this.emit(line);
  }
}
