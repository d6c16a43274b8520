import type { Fields, LogEvent, Scalar, SpanHints } from "./event";
import type { CoreField } from "./core-fields";
import { hintsOf } from "./fields";

/** An event as the API gives it. */
export interface EventView extends Omit<LogEvent, "time" | "sequence" | "span" | "raw"> {
  /** ISO, in UTC. */
  time: string;
  /** The core fields among the hints. In a timeline, a `spanId` beside this names the span that the line is drawn in. */
  span?: Pick<SpanHints, keyof SpanHints & CoreField>;
  /** The line as it was written; only on a whole event. */
  raw?: string;
  /** Some text was too long for a list, and was cut. */
  trimmed?: boolean;
}

const MAX_TEXT = 4000;
const MAX_STACK = 32_000;
const MAX_RAW = 64_000;
const MAX_FIELDS = 300;
const MAX_ITEMS = 100;

export function wholeView({ time, sequence, span, ...event }: LogEvent): EventView {
  const core = hintsOf({ span }, "core");
  return { ...event, ...(core && { span: core }), time: new Date(time).toISOString() };
}

/** An event for a list, where one huge line must not cost everybody its weight. */
export function listView(event: LogEvent): EventView {
  let trimmed = false;
  const cutText = (text: string, length = MAX_TEXT): string => {
    if (text.length <= length) return text;
    trimmed = true;
    return `${text.slice(0, length).replace(/[\ud800-\udbff]$/, "")}…`;
  };
  const cutList = <T>(list: T[], length: number): T[] => {
    trimmed ||= list.length > length;
    return list.slice(0, length);
  };
  const cutValue = (value: Scalar): Scalar => (typeof value === "string" ? cutText(value) : value);

  const { raw, ...view } = wholeView(event);
  const fields: Fields = {};
  for (const [name, value] of cutList(Object.entries(event.fields), MAX_FIELDS)) {
    fields[name] = Array.isArray(value) ? cutList(value, MAX_ITEMS).map(cutValue) : cutValue(value);
  }
  const { error, http } = event;
  if (error) {
    const { message, stack } = error;
    view.error = { ...error, message: message && cutText(message), stack: stack && cutText(stack, MAX_STACK) };
  }
  if (http?.path) view.http = { ...http, path: cutText(http.path) };
  const message = cutText(event.message);
  return { ...view, message, fields, trimmed: trimmed || undefined };
}

/** An event for a closer look: with its original line, but still of a size that a page can show at once. */
export function detailView(event: LogEvent): EventView {
  if (event.raw.length <= MAX_RAW && event.message.length <= MAX_RAW) return wholeView(event);
  return { ...listView(event), raw: `${event.raw.slice(0, MAX_RAW)}…`, trimmed: true };
}
