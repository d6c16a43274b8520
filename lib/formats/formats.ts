import { PLAIN_FORMAT, type Fields } from "@/lib/event/event";
import { combined } from "./combined";
import { eggCustom, eggDefault } from "./egg";
import type { Format } from "./format";
import { json } from "./json";
import { logbackPipe } from "./logback-pipe";
import { nginxError } from "./nginx-error";
import { nginxPipe } from "./nginx-pipe";
import { timestamped } from "./timestamped";
import { tomcatPipe } from "./tomcat-pipe";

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
  timestamped,
];

export const plain: Format = { name: PLAIN_FORMAT, read: (line) => ({ msg: line }) };

export interface Reading {
  format: Format;
  fields: Fields;
}

export function readLine(line: string, formats: Format[] = FORMATS): Reading | undefined {
  for (const format of formats) {
    const fields = format.read(line);
    if (fields) return { format, fields };
  }
  return undefined;
}

/** Adds a record's further lines to its message. */
export function continueReading({ fields }: Reading, lines: string): void {
  fields.msg = `${String(fields.msg ?? "")}\n${lines}`.trimEnd();
}

// eslint-disable-next-line no-control-regex -- colours are control sequences
const COLOURS = /\u001b\[[\d;]*[A-Za-z]/g;

export function withoutColours(text: string): string {
  return text.includes("\u001b") ? text.replace(COLOURS, "") : text;
}
