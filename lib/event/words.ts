import type { LogEvent } from "./event";
import { decodePercents } from "./routes";

/** Scripts written without spaces: each character is a word. The syntax suits JavaScript and RE2 alike. */
export const UNSPACED = "[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff]";
export const SEPARATORS = String.raw`[^\p{L}\p{N}\p{M}]+`;

const unspaced = new RegExp(UNSPACED, "g");
const separators = new RegExp(SEPARATORS, "gu");
const NOT_ASCII = /[\u0080-\uffff]/;

/**
 * Lower-case runs of letters and digits, with one space between and around them.
 * Every store searches this form, so a phrase matches the same lines in each.
 */
export function toWords(text: string): string {
  const padded = ` ${text.toLowerCase()} `;
  if (!NOT_ASCII.test(padded)) return padded.replace(/[^a-z0-9]+/g, " ");
  return padded.replace(unspaced, " $& ").replace(separators, " ");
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
    parts.push(event.error?.type, event.error?.message, ...Object.values(event.fields));
  } else {
    parts.push(event.raw);
    if (!event.raw.includes(event.message)) parts.push(event.message);
  }
  if (event.http?.path?.includes("%")) parts.push(decodePercents(event.http.path));
  return toWords(parts.join(" "));
}
