import { PLAIN_FORMAT } from "@/lib/event/event";
import { combined } from "./access/combined";
import { parseAccessInText } from "./access/in-message";
import { morgan } from "./access/morgan";
import { nginxPipe } from "./access/nginx-pipe";
import { tomcatPipe } from "./access/tomcat-pipe";
import type { Format, ParsedLine } from "./format";
import { logfmt } from "./generic/logfmt";
import { levelled, timestamped } from "./generic/timestamped";
import { javaUtilLogging } from "./java/java-util-logging";
import { levelPipe } from "./java/level-pipe";
import { logbackPipe } from "./java/logback-pipe";
import { springBoot } from "./java/spring-boot";
import { json } from "./json/json";
import { eggCustom, eggDefault } from "./node/egg";
import { nest } from "./node/nest";
import { apacheError } from "./servers/apache-error";
import { klog } from "./servers/klog";
import { nginxError } from "./servers/nginx-error";

/** Every line is tried against these in order, so one file may mix formats. Specific ones precede generic ones. */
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

/** A stack trace with no logger's header. It is not in the list, because only a whole record can be seen to be one. */
export const bareStack: Format = { ...plain, name: "stack" };

export function parseLine(line: string, formats: Format[] = FORMATS): ParsedLine | undefined {
  try {
    for (const format of formats) {
      const fields = format.parse(line);
      if (fields) return parseAccessInText(format, fields) ?? { format, fields };
    }
  } catch (error) {
    // Millions of escapes in one value overflow the stack of a regular expression. Such a line stays plain text.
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
