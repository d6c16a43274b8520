import type { Fields, LogEvent, Scalar } from "./event";
import { hintsOf } from "./fields";
import type { EventView } from "./view-schema";

const MAX_TEXT_LENGTH = 4000;
const MAX_STACK_LENGTH = 32_000;
const MAX_RAW_LENGTH = 64_000;
const MAX_FIELDS = 300;
const MAX_ITEMS = 100;

/** An event with nothing cut. */
export function wholeView({ time, sequence, span, ...event }: LogEvent): EventView {
  const core = hintsOf({ span }, "core");
  return { ...event, ...(core && { span: core }), time: new Date(time).toISOString() };
}

/** An event for a list. Long values are cut, so that one huge line cannot make the whole response slow. */
export function listView(event: LogEvent): EventView {
  let trimmed = false;
  const cutText = (text: string, length = MAX_TEXT_LENGTH): string => {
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
    view.error = { ...error, message: message && cutText(message), stack: stack && cutText(stack, MAX_STACK_LENGTH) };
  }
  if (http?.path) view.http = { ...http, path: cutText(http.path) };
  const message = cutText(event.message);
  return { ...view, message, fields, trimmed: trimmed || undefined };
}

/** An event for the detail panel: with its original line, and cut only if it is too large for a page to draw. */
export function detailView(event: LogEvent): EventView {
  if (event.raw.length <= MAX_RAW_LENGTH && event.message.length <= MAX_RAW_LENGTH) return wholeView(event);
  return { ...listView(event), raw: `${event.raw.slice(0, MAX_RAW_LENGTH)}…`, trimmed: true };
}
