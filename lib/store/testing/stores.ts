import { SourceParser } from "@/lib/formats/pipeline/source-parser";
import { openEmbeddedStore } from "../embedded/open";

/** The events of one file's text. */
export function eventsOf(source, text, options = {}) {
  const reader = new SourceParser({ source, zone: "UTC", redact: true, fallbackTime: Date.now, ...options });
  for (const line of text.split("\n")) reader.push(line);
  return reader.flush();
}

/** An embedded store in memory, holding these files: `{ "shop.app.log": text }`. */
export async function storeWith(files, options = {}) {
  const store = await openEmbeddedStore();
  for (const [source, text] of Object.entries(files)) await store.append(eventsOf(source, text, options));
  return store;
}

/** Every event of a selection, page by page. */
export async function allPages(reader, request) {
  const events = [];
  let cursor;
  do {
    const page = await reader.page({ ...request, cursor });
    events.push(...page.events);
    cursor = page.nextCursor;
  } while (cursor);
  return events;
}
