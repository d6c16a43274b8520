import type { LogEvent } from "./event";
import { decodePercents } from "./routes";

/** Scripts written without spaces: each character is a word. The syntax suits JavaScript and RE2 alike. */
export const UNSPACED = "[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff]";
export const SEPARATORS = String.raw`[^\p{L}\p{N}\p{M}]+`;

const unspaced = new RegExp(UNSPACED, "g");
const separators = new RegExp(SEPARATORS, "gu");

const SPACE = 32;
/** What each ASCII character becomes. */
const FOLDED = Uint8Array.from({ length: 128 }, (_, code) => {
  const char = String.fromCharCode(code).toLowerCase();
  return /[a-z\d]/.test(char) ? char.charCodeAt(0) : SPACE;
});
const [encoder, decoder, scratch] = [new TextEncoder(), new TextDecoder(), new Uint8Array(16_384).fill(SPACE, 0, 1)];
const room = scratch.subarray(1, -1);

/** Every stored line passes here, and a loop over bytes is several times quicker than a replacement. */
function asciiWords(text: string): string | undefined {
  const { read, written } = encoder.encodeInto(text, room);
  if (read !== text.length || written !== read) return undefined;
  let length = 1;
  let last = SPACE;
  for (let at = 1; at <= written; at++) {
    const code = FOLDED[scratch[at]!]!;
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
export function searchWords(event: Omit<LogEvent, "sequence">): string {
  const parts: unknown[] = [event.service];
  if (event.raw === "" || event.raw.startsWith("{")) {
    parts.push(event.message, event.error?.stack, event.level, event.host, event.traceId, event.correlationId);
    parts.push(event.user, event.version, event.http?.method, event.http?.path, event.http?.status, event.durationMs);
    // An error that is only a status has Spoor's own wording, which is not on the line.
    const error = event.error?.basis === "status" ? undefined : event.error;
    parts.push(error?.type, error?.message);
    // A cluster holds this as a date, in which no word can be found.
    for (const name in event.fields) if (name !== "@timestamp") parts.push(event.fields[name]);
  } else {
    parts.push(event.raw);
    if (!event.raw.includes(event.message)) parts.push(event.message);
  }
  if (event.http?.path?.includes("%")) parts.push(decodePercents(event.http.path));
  return toWords(parts.join(" "));
}
