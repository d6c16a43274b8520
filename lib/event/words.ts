import { REDACTED_FIELD, type LogEvent } from "./event";
import { decodePercents } from "./http";

/** Scripts written without spaces: each character is a word. The syntax suits JavaScript and RE2 alike. */
export const UNSPACED = "[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff]";
export const SEPARATORS = String.raw`[^\p{L}\p{N}\p{M}]+`;

const unspaced = new RegExp(UNSPACED, "g");
const separators = new RegExp(SEPARATORS, "gu");

const SPACE = 32;
/** What each ASCII character becomes. */
export const FOLDED_ASCII = Uint8Array.from({ length: 128 }, (_, code) => {
  const char = String.fromCharCode(code).toLowerCase();
  return /[a-z\d]/.test(char) ? char.charCodeAt(0) : SPACE;
});
const [encoder, decoder, scratch] = [new TextEncoder(), new TextDecoder(), new Uint8Array(16_384).fill(SPACE, 0, 1)];
const room = scratch.subarray(1, -1);

/** A loop over bytes is several times quicker than a replacement. */
function asciiWords(text: string): string | undefined {
  const { read, written } = encoder.encodeInto(text, room);
  if (read !== text.length || written !== read) return undefined;
  let length = 1;
  let last = SPACE;
  for (let at = 1; at <= written; at++) {
    const code = FOLDED_ASCII[scratch[at]!]!;
    if (code !== SPACE || last !== SPACE) scratch[length++] = code;
    last = code;
  }
  if (last !== SPACE) scratch[length++] = SPACE;
  return decoder.decode(scratch.subarray(0, length));
}

/**
 * Lower-case runs of letters and digits, with one space between and around them.
 * Every store searches this form, so a phrase matches the same lines in each.
 */
export function toWords(text: string): string {
  return asciiWords(text) ?? ` ${text.toLowerCase()} `.replace(unspaced, " $& ").replace(separators, " ");
}

export function splitWords(text: string): string[] {
  return toWords(text).split(" ").filter(Boolean);
}

/** What a search with no field looks through: a text line as written, or a JSON line's values. */
export function searchTexts(event: Omit<LogEvent, "sequence">): string[] {
  const texts = [event.service];
  const add = (...values: unknown[]): void => {
    for (const value of values) if (value !== undefined) texts.push(typeof value === "string" ? value : String(value));
  };
  if (event.raw === "" || event.raw.startsWith("{")) {
    add(event.message, event.error?.stack, event.level, event.host, event.traceId, event.correlationId);
    add(event.user, event.version, event.http?.method, event.http?.path, event.http?.status, event.durationMs);
    // An error that is only a status has Spoor's own wording, which is not on the line.
    const error = event.error?.basis === "status" ? undefined : event.error;
    add(error?.type, error?.message);
    // A cluster holds the one as a date, in which no word can be found. The other is not on the line.
    for (const name in event.fields) if (name !== "@timestamp" && name !== REDACTED_FIELD) add(event.fields[name]);
  } else {
    add(event.raw);
    if (!event.raw.includes(event.message)) add(event.message);
  }
  if (event.http?.path?.includes("%")) add(decodePercents(event.http.path));
  return texts;
}

export const searchWords = (event: Omit<LogEvent, "sequence">): string => toWords(searchTexts(event).join(" "));
