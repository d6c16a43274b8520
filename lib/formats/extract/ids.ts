import type { Fields } from "@/lib/event/event";
import { FIELD_ALIASES } from "@/lib/event/field-aliases";

/** The labels that a line's text gives each id, under the field that the id is stored in. */
const ID_NAMES = {
  traceId: String.raw`(?:dd\.|otel[._]?|x-b3-)?trace[-_. ]?id`,
  parentSpanId: String.raw`(?:x-b3-)?parent[-_. ]?span[-_. ]?id`,
  spanId: String.raw`(?:dd\.|otel[._]?|x-b3-)?span[-_. ]?id`,
};
const ANY_NAME = Object.values(ID_NAMES)
  .map((name) => `(${name})`)
  .join("|");
const FIELDS = Object.keys(ID_NAMES);

/** After a colon, only a value with a digit is an id: "trace id: missing" is prose. */
const VALUE = String.raw`(?:=|"? ?[:=] ?)["'[]?((?=[\w.-]{0,127}\d)[\w.-]{5,127}\w|[a-f]{16,32}\b|0\b)`;
const TRACING_ID = new RegExp(String.raw`(?<![\w?&/-])(?:${ANY_NAME})${VALUE}`, "gi");

/** One id in a line's header. A logger's pattern writes it on every line, with an empty value outside a request. */
const HEADER_ID = String.raw`(?:${ANY_NAME}|trace_flags|trace_sampled)(?:=[\w.-]*|: ?(?:[\da-f.-]{8,64}|0|null)?)(?![^\s,;|\]])`;
const TRACING_ID_RUN = new RegExp(String.raw`${HEADER_ID}(?:[ ,;|]{1,3}${HEADER_ID}){0,4}`, "iy");

const NAMED_REQUEST_ID =
  /(?<![a-z\d?&/])req(?:uest)?[-_ ]?id(?:="?(?!(?:null|undefined|none)\b)([\w.:-]{0,127}\w)|"?: ?"?((?=[\w.-]{0,127}\d)[\w.-]{5,127}\w)| ((?=[\w.-]{0,127}\d)[\w.-]{7,127}\w))/i;

/** Stores the trace and span ids that a text names, as in `TraceID: x SpanID: y` or `trace_id=x`. */
export function extractTracingIds(text: string, fields: Fields): void {
  TRACING_ID.lastIndex = 0;
  for (let match; (match = TRACING_ID.exec(text));) {
    const [name, value] = [FIELDS.find((_, index) => match[index + 1])!, match.at(-1)!];
    // Tracers write a lone 0 outside a request. An id that a `key=value` pair already gave is not stored twice.
    const written = match[1] ?? match[2] ?? match[3]!;
    const stored = fields[written] === value && FIELD_ALIASES.has(written);
    if (value !== "0" && !stored) fields[name] ??= value;
  }
}

/** Matches a run of tracing ids that begins at this offset in a line's header. */
export function tracingIdsAt(text: string, at: number): RegExpExecArray | null {
  TRACING_ID_RUN.lastIndex = at;
  return TRACING_ID_RUN.exec(text);
}

/** The request id that a message names, as in `with X-Request-ID abc123de` or `requestId=abc`. */
export function requestIdIn(message: string): string | undefined {
  const match = NAMED_REQUEST_ID.exec(message.slice(0, 4000));
  return match?.[1] ?? match?.[2] ?? match?.[3];
}

/** The usual ids of all zeros, which detection lists because a cluster cannot apply `isTracingId`. */
export const ZERO_IDS = ["0", "0".repeat(16), "0".repeat(32), "00000000-0000-0000-0000-000000000000"];

/** Outside a request, tracers write an id of all zeros, and loggers write their language's word for null. */
export const isPlaceholder = (value: unknown): boolean =>
  typeof value === "string" && /^(?:0[0-]{7,}|null|undefined|None|N\/A)$/.test(value);

/** A lone 0 may be a counter's first value, but not under the names that Datadog and OpenTelemetry use. */
export function isTracingId(value: unknown, name: string): boolean {
  if (value === "0" || value === 0) return !/(?:trace|span)_id$|^otel/.test(name);
  return !isPlaceholder(value);
}

/** A UUID, hexadecimal digits, numbers as in `1-2-3-4.5`, a ULID, or a token with a digit after `req-` or `req_`. */
const ID_SHAPE =
  /^(?:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{16,40}|\d+-\d+-\d+-\d+\.\d+|0[\dA-HJKMNP-TV-Z]{25}|req[-_](?=[a-z-]*\d)[\w-]{6,60})$/i;

/** Whether a value with no label looks so like a request id that it counts as one anywhere in a line's header. */
export const looksLikeId = (value: string): boolean => ID_SHAPE.test(value);

/** An access line has no thread or class names to confuse, so a nanoid or a short hexadecimal id counts too. */
export const looksLikeAccessId = (value: string): boolean =>
  looksLikeId(value) || /^(?:(?=.*[a-z])(?=.*[A-Z])[\w-]{21}|(?=.*[a-f])(?=.*\d)[\da-f]{8,11})$/.test(value);

const LEADING_ID = /^\[?((?:(?:x-)?req(?:uest)?[-_]?)?id[=:] ?|rid=)?([\w.-]{1,128})\]?(?::| -| \|)? /i;

/** Splits off the id before an access line: `ID `, `[ID] `, `ID - ` or `id=ID `. A `-` stands for a missing id. */
export function splitLeadingId(line: string): { id?: string; rest: string } {
  const [whole, name, id = ""] = LEADING_ID.exec(line) ?? [];
  const isId = whole && (name || id === "-" || looksLikeAccessId(id));
  return isId ? { id, rest: line.slice(whole.length) } : { rest: line };
}
