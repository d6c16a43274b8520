import { parseLevel } from "@/lib/event/levels";
import { plain } from "../registry";
import { json } from "../json/json";
import { MAX_LINE_LENGTH } from "./lines";
import { hasRole } from "../extract/pairs";
import type { LogRecord } from "./record";

const MAX_RECORD_LINES = 5000;
const INDENTED = /^\s/;
const STACK_LINE = /^(?:\s|Caused by:|\.\.\. \d+ |[}\]]$)/;
/** A runtime prints these itself when it crashes, so they are never part of the logger's last message. */
const CRASH = /^(?:Exception in thread "|panic: )/;
const NODE_ERROR = /^(?:[A-Z]\w{0,60})?(?:Error|Exception)(?: \[\w+\])?: /;
const GO_DUMP = /^(?:goroutine \d|\[signal |created by |exit status |[\w./*()-]{1,300}\(.*\)$)/;
const PYTHON_DUMP =
  /^(?:Traceback \(|During handling of|The above exception|[\w.]{0,200}(?:Error|Exception|Interrupt|Exit)\b)/;

/** Whether a line continues a stack trace or crash dump that has no logger's header. */
function continuesPlainText({ lines }: LogRecord, text: string): boolean {
  if (STACK_LINE.test(text)) return true;
  if (/^(?:panic|fatal error): /.test(lines[0]!)) return GO_DUMP.test(text);
  if (!lines[0]!.startsWith("Traceback (") || !PYTHON_DUMP.test(text)) return false;
  // A traceback that follows another straight away is a new one.
  return !text.startsWith("Traceback (") || lines.at(-1) === "";
}

/** Express prints stack traces itself, under any line. A logger's own stack follows a warning, an error or a colon. */
function beginsBareStack({ lines, parsed }: LogRecord, text: string): boolean {
  if (lines.length > 1 || !NODE_ERROR.test(text) || lines[0]!.endsWith(":")) return false;
  return ["trace", "debug", "info"].includes(parseLevel(parsed.fields.level) ?? "");
}

/** Whether a line belongs to the open record. `next` is the line parsed as a new record, unless it is blank. */
export function continuesRecord(open: LogRecord, text: string, next: LogRecord | undefined): boolean {
  if (open.lines.length >= MAX_RECORD_LINES || open.size >= MAX_LINE_LENGTH) return false;
  if (!next) return true;
  const { format, fields } = next.parsed;
  const above = open.parsed.format;
  if (above === plain) return format === plain && continuesPlainText(open, text);
  if (format === plain) return !CRASH.test(text) && !beginsBareStack(open, text);
  // An object dumped into a message has no time or level of its own.
  if (format === json) return !hasRole(fields, "time", "level");
  if (format.weak) return !above.weak && !hasRole(fields, "time");
  return INDENTED.test(text) && !INDENTED.test(open.lines[0]!) && !fields.level && !format.access;
}
