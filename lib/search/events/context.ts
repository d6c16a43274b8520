import { z } from "zod";
import type { LogEvent } from "@/lib/event/event";
import { listView } from "@/lib/event/view";
import { eventViewSchema } from "@/lib/event/view-schema";
import { allOf, equals } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { MAX_PAGE_SIZE } from "@/lib/store/store";
import { ALL_TIME } from "@/lib/time/range";
import { Problem } from "@/lib/util/problem";

export const eventContextSchema = z.object({
  before: z.array(eventViewSchema).describe("Oldest first"),
  event: eventViewSchema,
  after: z.array(eventViewSchema).describe("Oldest first"),
});
export type EventContext = z.infer<typeof eventContextSchema>;

const CONTEXT_WINDOW_MS = 24 * 3_600_000;

/** With its time, the store need look at only that millisecond. */
export async function findEvent(reader: StoreReader, id: string, time?: number): Promise<LogEvent> {
  const range = time === undefined ? ALL_TIME : { from: time, to: time + 1 };
  const { events } = await reader.page({ range, where: equals("id", id), limit: 10 });
  const event = events.find((found) => found.id === id);
  if (event) return event;
  throw new Problem("not_found", `No event has the id ${id}. It may have been deleted since.`, 404);
}

/** Up to `lines` on each side, from the same source and within a day. */
export async function contextOf(reader: StoreReader, event: LogEvent, lines: number): Promise<EventContext> {
  const { id, time, source, service, host } = event;
  // An index holds many files' lines, so there the service and host stand in for the file.
  const shipped = reader.store.kind === "elasticsearch";
  const where = allOf(
    equals("source", source),
    shipped && equals("service", service),
    shipped && !!host && equals("host", host),
  );
  const [earlier, tied, later] = await Promise.all([
    reader.page({ where, range: { from: Math.max(0, time - CONTEXT_WINDOW_MS), to: time }, limit: lines }),
    reader.page({ where, range: { from: time, to: time + 1 }, limit: MAX_PAGE_SIZE, oldestFirst: true }),
    reader.page({ where, range: { from: time + 1, to: time + CONTEXT_WINDOW_MS }, limit: lines, oldestFirst: true }),
  ]);
  const at = tied.events.findIndex((other) => other.id === id);
  if (tied.nextCursor)
    reader.warn({ code: "capped", message: "Over 10,000 lines share this time, so some neighbours may be missing." });
  const split = at < 0 ? tied.events.length : at;
  return {
    before: [...earlier.events.toReversed(), ...tied.events.slice(0, split)].slice(-lines).map(listView),
    event: listView(event),
    after: [...tied.events.slice(split + 1), ...later.events].slice(0, lines).map(listView),
  };
}
