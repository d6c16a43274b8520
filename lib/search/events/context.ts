import { z } from "zod";
import type { LogEvent } from "@/lib/event/event";
import { listView } from "@/lib/event/view";
import { eventViewSchema } from "@/lib/event/view-schema";
import { allOf, equals } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { MAX_PAGE_SIZE } from "@/lib/store/store";
import { ALL_TIME } from "@/lib/time/range";
import { DAY_MS } from "@/lib/time/units";
import { Problem } from "@/lib/util/problem";

export const eventContextSchema = z.object({
  before: z.array(eventViewSchema).describe("Oldest first"),
  event: eventViewSchema,
  after: z.array(eventViewSchema).describe("Oldest first"),
});

/** Finds an event by its id. Given the event's `time`, the store searches only that millisecond. */
export async function findEvent(reader: StoreReader, id: string, time?: number): Promise<LogEvent> {
  const range = time === undefined ? ALL_TIME : { from: time, to: time + 1 };
  const { events } = await reader.page({ range, where: equals("id", id), limit: 10 });
  const event = events.find((found) => found.id === id);
  if (event) return event;
  throw new Problem("not_found", `No event has the id ${id}. It may have been deleted since.`, 404);
}

/** Up to `lines` events on each side of an event, from the same source and within a day of it. */
export async function contextOf(reader: StoreReader, event: LogEvent, lines: number) {
  const { id, time, source, service, host } = event;
  // In a cluster the source may be an index with many files' lines, so the service and host must match too.
  const isCluster = reader.store.kind === "elasticsearch";
  const where = allOf(
    equals("source", source),
    isCluster && equals("service", service),
    isCluster && !!host && equals("host", host),
  );
  const [earlier, sameTime, later] = await Promise.all([
    reader.page({ where, range: { from: Math.max(0, time - DAY_MS), to: time }, limit: lines }),
    reader.page({ where, range: { from: time, to: time + 1 }, limit: MAX_PAGE_SIZE, oldestFirst: true }),
    reader.page({ where, range: { from: time + 1, to: time + DAY_MS }, limit: lines, oldestFirst: true }),
  ]);
  const at = sameTime.events.findIndex((other) => other.id === id);
  if (sameTime.nextCursor)
    reader.warn({ code: "capped", message: "Over 10,000 lines share this time, so some neighbours may be missing." });
  const split = at < 0 ? sameTime.events.length : at;
  return {
    before: [...earlier.events.toReversed(), ...sameTime.events.slice(0, split)].slice(-lines).map(listView),
    event: listView(event),
    after: [...sameTime.events.slice(split + 1), ...later.events].slice(0, lines).map(listView),
  };
}
