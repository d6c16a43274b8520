import { parseFrame, type Frame } from "./frames";

export interface Exception {
  type?: string;
  /** Node's `[ERR_...]` or `code:`. */
  code?: string;
  message: string;
  /** Innermost first, on every platform. */
  frames: Frame[];
  /** Java attaches these beside the cause chain; they are shown, never hashed. */
  suppressed?: boolean;
}

const TYPE = String.raw`(?:[\w$]+\.){0,20}[\w$]{0,80}(?:Error|Exception|Throwable|Fault|Timeout|Failure|Rejection)[\w$]{0,40}`;
const KNOWN_HEADER = new RegExp(String.raw`^(?:Exception in thread ".*?" |Uncaught )?${TYPE}(?: \[\w+\])?(?::|$)`);
const HEADER =
  /^(?:Exception in thread ".*?" |Uncaught )?(?:nodejs\.)?([A-Za-z_$][\w$.]*)(?: \[(\w+)\])?(?:: ?(.*))?$/s;
const CAUSE = /^(?:(Suppressed): |[Cc]aused by:? |Wrapped by: |\[cause\]: |cause: (?=\w*Error))(.*)$/;
const PYTHON_START = "Traceback (most recent call last):";
const INLINE_HEADER = new RegExp(String.raw`(?<![\w$.])${TYPE}(?: \[\w+\])?: `);

function parseHeader(header: string): Exception {
  const match = HEADER.exec(header);
  const named = match && (match[3] !== undefined || KNOWN_HEADER.test(header) || match[1]!.includes("."));
  if (!named) return { message: header, frames: [] };
  return { type: match[1], code: match[2], message: match[3] ?? "", frames: [] };
}

function parsePython(lines: string[]): Exception[] {
  const chain: Exception[] = [];
  let frames: Frame[] = [];
  for (const line of lines) {
    const frame = parseFrame(line);
    if (frame) frames.unshift(frame);
    else if (frames.length && /^\S/.test(line)) {
      const [, type, message = ""] = /^([\w.]+)(?:: ?(.*))?$/.exec(line) ?? [];
      // Python prints the root cause first.
      chain.unshift({ type, message: type ? message : line, frames });
      frames = [];
    }
  }
  return frames.length ? [{ message: "", frames }, ...chain] : chain;
}

const indentOf = (line: string): number => line.length - line.trimStart().length;

/** The causes that Egg.js prints, and the members of an AggregateError, begin with no "Caused by". */
const startsNestedException = (line: string, next = ""): boolean =>
  line.startsWith("nodejs.") || (KNOWN_HEADER.test(line) && parseFrame(next) !== undefined);

/** The exceptions in a stack trace, from the outermost to the root cause. */
export function parseStack(stack: string): Exception[] {
  const lines = stack.split(/\r?\n/, 5000);
  if (stack.includes(PYTHON_START)) return parsePython(lines);
  const first = parseFrame(lines[0]!) ? "" : lines.shift()!.trim();
  const chain = [parseHeader(first)];
  let suppressedIndent = Infinity;
  for (const [index, line] of lines.entries()) {
    const current = chain.at(-1)!;
    const frame = parseFrame(line);
    const cause = frame ? null : CAUSE.exec(line.trim());
    if (frame) current.frames.push(frame);
    else if (cause) {
      if (cause[1]) suppressedIndent = Math.min(suppressedIndent, indentOf(line));
      else if (indentOf(line) < suppressedIndent) suppressedIndent = Infinity;
      chain.push({ ...parseHeader(cause[2]!), ...(suppressedIndent < Infinity && { suppressed: true }) });
    } else if (current.frames.length && startsNestedException(line.trim(), lines[index + 1]))
      chain.push(parseHeader(line.trim()));
    else if (current.frames.length) current.code ??= /^\s*code: ['"]?([A-Z]\w+)/.exec(line)?.[1];
    else if (line.trim() && !/^\s*\.\.\. \d+ /.test(line)) current.message += `\n${line}`;
  }
  // Logback can print the root cause first.
  return stack.includes("\nWrapped by: ") ? chain.reverse() : chain;
}

/** Splits a message from the stack trace that follows it, if one does. */
export function splitStack(text: string): { message: string; stack?: string } {
  if (!text.includes("\n")) return { message: text };
  const lines = text.split("\n");
  const cut = (at: number): { message: string; stack: string } => ({
    message: (at ? lines.slice(0, at).join("\n") : lines[0]!).trimEnd(),
    stack: lines.slice(at).join("\n").trimEnd(),
  });
  const python = lines.findIndex((line) => line.startsWith(PYTHON_START));
  if (python >= 0) return cut(python);
  const firstFrame = lines.findIndex((line) => parseFrame(line));
  const heads = firstFrame < 0 ? lines.slice(0, 50) : lines.slice(0, firstFrame);
  // Prefer a later line: a log message may itself begin with "Error:".
  const header = heads.findIndex((line, index) => index > 0 && KNOWN_HEADER.test(line));
  // With no frames, this is an exception that was thrown so often that the JVM omits its stack.
  if (header > 0 && (firstFrame > 0 || /^[a-z]\w*\./.test(lines[header]!))) return cut(header);
  if (firstFrame < 0) return { message: text };
  if (KNOWN_HEADER.test(lines[0]!)) return cut(0);
  const inline = firstFrame === 1 ? lines[0]!.slice(0, 2000).search(INLINE_HEADER) : -1;
  if (inline > 0) return { message: lines[0]!, stack: text.slice(inline).trimEnd() };
  return cut(Math.max(0, firstFrame - 1));
}
