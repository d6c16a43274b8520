import { CORE_NAMES, type CoreField } from "./core-fields";
import { REDACTED_FIELD, type LogEvent } from "./event";
import { coreValueOf } from "./fields";
import { decodePercents } from "./http";

/** Scripts written without spaces: each character is a word. The syntax suits JavaScript and RE2 alike. */
export const UNSPACED = "[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff]";
export const SEPARATORS = String.raw`[^\p{L}\p{N}\p{M}]+`;

const unspaced = new RegExp(UNSPACED, "g");
const separators = new RegExp(SEPARATORS, "gu");

const SPACE = 32;
/** Maps an ASCII letter to lower case, a digit to itself, and any other character to a space. */
const FOLDED_ASCII = Uint8Array.from({ length: 128 }, (_, code) => {
  const char = String.fromCharCode(code).toLowerCase();
  return /[a-z\d]/.test(char) ? char.charCodeAt(0) : SPACE;
});

/**
 * The fast path of `toWords`: writes each word and a space to `out` from `start`, which needs room for `text.length + 1` bytes.
 * Returns the offset after them, or undefined if the text is not ASCII.
 */
export function writeAsciiWords(text: string, out: Uint8Array, start: number): number | undefined {
  let at = start;
  let last = SPACE;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= FOLDED_ASCII.length) return undefined;
    const folded = FOLDED_ASCII[code]!;
    if (folded !== SPACE || last !== SPACE) out[at++] = folded;
    last = folded;
  }
  if (last !== SPACE) out[at++] = SPACE;
  return at;
}

const [decoder, scratch] = [new TextDecoder(), new Uint8Array(16_384).fill(SPACE, 0, 1)];

/**
 * Lower-case runs of letters and digits, with one space between and around them.
 * Every store searches this form, so a phrase matches the same lines in each.
 */
export function toWords(text: string): string {
  const end = text.length + 2 <= scratch.length ? writeAsciiWords(text, scratch, 1) : undefined;
  if (end !== undefined) return decoder.decode(scratch.subarray(0, end));
  return ` ${text.toLowerCase()} `.replace(unspaced, " $& ").replace(separators, " ");
}

export function splitWords(text: string): string[] {
  return toWords(text).split(" ").filter(Boolean);
}

/**
 * The core fields that `searchTexts` leaves out of its loop. Those in the first row are derived by Spoor, or are found
 * among the own fields. It adds those in the second row separately.
 */
// prettier-ignore
const NOT_ADDED: CoreField[] = [
  "id", "time", "otherId", "spanId", "pid", "thread", "kind", "route", "error.hash", "format", "source",
  "service", "message", "error.stack", "error.type", "error.message",
];
const SEARCHED_FIELDS = CORE_NAMES.filter((name) => !NOT_ADDED.includes(name));

/** The texts in which a search with no field looks: a text line as it was written, or a JSON line's values. */
export function searchTexts(event: Omit<LogEvent, "sequence">): string[] {
  const texts = [event.service];
  const add = (...values: unknown[]): void => {
    for (const value of values) if (value !== undefined) texts.push(typeof value === "string" ? value : String(value));
  };
  if (event.raw === "" || event.raw.startsWith("{")) {
    add(event.message, event.error?.stack);
    for (const name of SEARCHED_FIELDS) add(coreValueOf(event, name));
    // An error that is only a status has Spoor's own wording, which is not on the line.
    const error = event.error?.basis === "status" ? undefined : event.error;
    add(error?.type, error?.message);
    // A cluster cannot find words in `@timestamp`, which is a date there, and the list of redactions is not on the line.
    for (const name in event.fields) if (name !== "@timestamp" && name !== REDACTED_FIELD) add(event.fields[name]);
  } else {
    add(event.raw);
    if (!event.raw.includes(event.message)) add(event.message);
  }
  if (event.http?.path?.includes("%")) add(decodePercents(event.http.path));
  return texts;
}

export const searchWords = (event: Omit<LogEvent, "sequence">): string => toWords(searchTexts(event).join(" "));
