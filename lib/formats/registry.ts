import { PLAIN_FORMAT, type Fields } from "@/lib/event/event";
import { apacheError } from "./servers/apache-error";
import { combined } from "./access/combined";
import { eggCustom, eggDefault } from "./node/egg";
import type { Format } from "./format";
import { javaUtilLogging } from "./java/java-util-logging";
import { json } from "./json/json";
import { klog } from "./servers/klog";
import { levelPipe } from "./java/level-pipe";
import { logbackPipe } from "./java/logback-pipe";
import { logfmt } from "./generic/logfmt";
import { parseAccessInText, mayHoldAccess } from "./access/in-message";
import { morgan } from "./access/morgan";
import { nest } from "./node/nest";
import { nginxError } from "./servers/nginx-error";
import { nginxPipe } from "./access/nginx-pipe";
import { springBoot } from "./java/spring-boot";
import { levelled, timestamped } from "./generic/timestamped";
import { tomcatPipe } from "./access/tomcat-pipe";

/** Tried in order on every line, so one file may mix them. The more particular comes first. */
export const FORMATS: Format[] = [
  json,
  nginxPipe,
  tomcatPipe,
  logbackPipe,
  nginxError,
  eggCustom,
  eggDefault,
  combined,
  springBoot,
  nest,
  levelPipe,
  javaUtilLogging,
  apacheError,
  klog,
  morgan,
  logfmt,
  timestamped,
  levelled,
];

export const plain: Format = { name: PLAIN_FORMAT, parse: (line) => ({ msg: line }) };

/** A stack that a runtime or Express printed with no logger's header. Only the whole record tells, never its first line. */
export const bareStack: Format = { ...plain, name: "stack" };

export interface ParsedLine {
  format: Format;
  fields: Fields;
}

export function parseLine(line: string, formats: Format[] = FORMATS): ParsedLine | undefined {
  try {
    for (const format of formats) {
      const fields = format.parse(line);
      if (fields) return (mayHoldAccess(format, fields) && parseAccessInText(format, fields)) || { format, fields };
    }
  } catch (error) {
    // Millions of escapes in one value overflow the stack of a regular expression. The line is then kept as plain text.
    if (!(error instanceof RangeError)) throw error;
  }
  return undefined;
}

/** Adds a record's further lines to its message. */
export function appendLines({ format, fields }: ParsedLine, lines: string): void {
  if (format.continue) return format.continue(fields, lines);
  fields.msg = `${String(fields.msg ?? "")}\n${lines}`.trimEnd();
}

// eslint-disable-next-line no-control-regex -- colours are control sequences
const COLOURS = /\u001b\[[\d;?]{0,40}[A-Za-z]/g;

export function withoutColours(text: string): string {
  return text.includes("\u001b") ? text.replace(COLOURS, "") : text;
}
