import type { Fields } from "@/lib/event/event";
import { SPELLING_TABLE } from "@/lib/event/spellings";
import { plain } from "./formats";
import { json } from "./json";
import { MAX_LINE_SIZE } from "./lines";
import type { LogRecord } from "./record";

const MAX_RECORD_LINES = 5000;
const INDENTED = /^\s/;
const STACK_LINE = /^(?:\s|Caused by:|\.\.\. \d+ |[}\]]$)/;
/** A runtime prints these itself, whatever the logger wrote last. */
const CRASH = /^(?:Exception in thread "|panic: )/;
const GO_DUMP = /^(?:goroutine \d|\[signal |created by |exit status |[\w./*()-]{1,300}\(.*\)$)/;
const PYTHON_DUMP =
  /^(?:Traceback \(|During handling of|The above exception|[\w.]{0,200}(?:Error|Exception|Interrupt|Exit)\b)/;

function states(fields: Fields, ...facts: string[]): boolean {
  return Object.keys(fields).some((name) => facts.includes(SPELLING_TABLE.get(name)?.fact ?? ""));
}

/** A dump with no header of a logger's, as a crashing program prints it. */
function continuesPlainText({ lines }: LogRecord, text: string): boolean {
  if (STACK_LINE.test(text)) return true;
  if (/^(?:panic|fatal error): /.test(lines[0]!)) return GO_DUMP.test(text);
  if (!lines[0]!.startsWith("Traceback (") || !PYTHON_DUMP.test(text)) return false;
  // A traceback that follows another straight away is a new one.
  return !text.startsWith("Traceback (") || lines.at(-1) === "";
}

/** Whether a line belongs to the open record. `next` is the line read as a record of its own; a blank one has none. */
export function continues(open: LogRecord, text: string, next: LogRecord | undefined): boolean {
  if (open.lines.length >= MAX_RECORD_LINES || open.size >= MAX_LINE_SIZE) return false;
  if (!next) return true;
  const { format, fields } = next.reading;
  const above = open.reading.format;
  if (above === plain) return format === plain && continuesPlainText(open, text);
  if (format === plain) return !CRASH.test(text);
  // An object dumped into a message has no time or level of its own.
  if (format === json) return !states(fields, "time", "level");
  if (format.weak) return !above.weak && !states(fields, "time");
  return INDENTED.test(text) && !INDENTED.test(open.lines[0]!) && !fields.level && !format.access;
}
