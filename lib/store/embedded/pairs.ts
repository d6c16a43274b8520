// An event's own fields are kept as one text of marked pairs. Any shape fits, and a search for a value is a substring test.
import type { Fields, Scalar } from "@/lib/event/event";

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

/** The type is s, n or b; in capitals for a member of a list. */
function pair(name: string, value: Scalar, listed: boolean): string {
  const head = NAME_MARK + name + VALUE_MARK;
  if (typeof value === "string") return head + escapeMarks(value) + (listed ? `${TYPE_MARK}S` : `${TYPE_MARK}s`);
  return head + value + TYPE_MARK + (typeof value === "number" ? (listed ? "N" : "n") : listed ? "B" : "b");
}

export function encodePairs(fields: Fields): string {
  let text = "";
  for (const key in fields) {
    const [name, value] = [escapeMarks(key), fields[key]!];
    if (!Array.isArray(value)) text += pair(name, value, false);
    else for (const item of value) text += pair(name, item, true);
  }
  return text;
}

export function decodePairs(text: string): Fields {
  const fields: Fields = {};
  for (const entry of text.split(NAME_MARK).slice(1)) {
    const cut = entry.indexOf(VALUE_MARK);
    const [name, held, type] = [unescapeMarks(entry.slice(0, cut)), entry.slice(cut + 1, -2), entry.at(-1)!];
    const kind = type.toLowerCase();
    const value = kind === "s" ? unescapeMarks(held) : kind === "n" ? Number(held) : held === "true";
    if (type === kind) fields[name] = value;
    else if (Object.hasOwn(fields, name)) (fields[name] as Scalar[]).push(value);
    else fields[name] = [value];
  }
  return fields;
}
