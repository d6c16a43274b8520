import { StoreReader } from "@/lib/store/reader";
import { parseSelection } from "@/lib/store/select";
import { search } from "../events/search";

export const START = Date.parse("2026-03-04T10:00:00Z");

/** A file of JSON lines, a second apart unless they state a time. A string is a line's message. */
export function jsonLines(lines) {
  const documentOf = (line, i) => ({
    time: new Date(START + i * 1000).toISOString(),
    level: "info",
    ...(typeof line === "string" ? { msg: line } : line),
  });
  return lines.map((line, i) => JSON.stringify(documentOf(line, i))).join("\n");
}

/** A reader, and the selection of a query. */
export async function readerAndSelection(store, q = "", more = {}) {
  const reader = new StoreReader(store);
  return [reader, await parseSelection(reader, { q, tz: "UTC", ...more })];
}

/** Every page of a search. */
export async function allEvents(store, q, options = {}) {
  const [reader, selection] = await readerAndSelection(store, q);
  const events = [];
  let cursor;
  do {
    const page = await search(reader, selection, { limit: 1000, count: false, ...options, cursor });
    events.push(...page.events);
    cursor = page.nextCursor;
  } while (cursor);
  return events;
}

export const messagesOf = (events) => events.map(({ message }) => message);
