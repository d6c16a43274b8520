// An event's own fields are stored in one cell, each value as NAME_MARK name VALUE_MARK value TYPE_MARK type. So any set of
// fields fits the table, and a search for a value is a substring test.
import type { Fields, Scalar } from "@/lib/event/event";
import type { CellWriter } from "./cell-writer";

export const NAME_MARK = "\u001e";
export const VALUE_MARK = "\u001f";
export const TYPE_MARK = "\u001d";

/* eslint-disable no-control-regex -- the marks are control characters */
const MARKS = /[\u001c-\u001f]/;
const ALL_MARKS = /[\u001c-\u001f]/g;
const ESCAPES = /\u001c([\u0001-\u0004])/g;
/* eslint-enable no-control-regex */

export function escapeMarks(text: string): string {
  if (!MARKS.test(text)) return text;
  return text.replace(ALL_MARKS, (mark) => `\u001c${String.fromCharCode(mark.charCodeAt(0) - 0x1b)}`);
}

export function unescapeMarks(text: string): string {
  if (!text.includes("\u001c")) return text;
  return text.replace(ESCAPES, (_, code: string) => String.fromCharCode(code.charCodeAt(0) + 0x1b));
}

/** The type is s, n or b, for string, number or boolean. It is in capitals for a member of a list. */
function writePair(name: string, value: Scalar, types: "snb" | "SNB", out: CellWriter): void {
  out.mark(NAME_MARK.charCodeAt(0));
  out.text(name, escapeMarks);
  out.mark(VALUE_MARK.charCodeAt(0));
  out.text(typeof value === "string" ? value : String(value), escapeMarks);
  out.mark(TYPE_MARK.charCodeAt(0));
  out.mark(types.charCodeAt(typeof value === "string" ? 0 : typeof value === "number" ? 1 : 2));
}

export function writeOwnFields(fields: Fields, out: CellWriter): void {
  for (const name in fields) {
    const value = fields[name]!;
    if (!Array.isArray(value)) writePair(name, value, "snb", out);
    else for (const item of value) writePair(name, item, "SNB", out);
  }
}

export function decodeOwnFields(text: string): Fields {
  const fields: Fields = {};
  for (const entry of text.split(NAME_MARK).slice(1)) {
    const cut = entry.indexOf(VALUE_MARK);
    const [name, encoded, type] = [unescapeMarks(entry.slice(0, cut)), entry.slice(cut + 1, -2), entry.at(-1)!];
    const kind = type.toLowerCase();
    const value = kind === "s" ? unescapeMarks(encoded) : kind === "n" ? Number(encoded) : encoded === "true";
    if (type === kind) fields[name] = value;
    else if (Object.hasOwn(fields, name)) (fields[name] as Scalar[]).push(value);
    else fields[name] = [value];
  }
  return fields;
}
