import { randomUUID } from "node:crypto";
import { LRUCache } from "lru-cache";
import { z } from "zod";
import { listView } from "@/lib/event/view";
import { eventViewSchema } from "@/lib/event/view-schema";
import type { Condition } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { MAX_PAGE_SIZE } from "@/lib/store/store";
import { ALL_TIME } from "@/lib/time/range";
import { Problem } from "@/lib/util/problem";

export const tailResultSchema = z.object({
  events: z.array(eventViewSchema).describe("New events, newest first. Some may be repeats, so drop the ids you have"),
  nextCursor: z.string(),
});

const MAX_EVENTS_PER_POLL = 5000;

/**
 * For each cursor, the ids that its client has already been sent. Polls overlap, and this avoids sending the overlap
 * again. If an entry is lost, as in a restart or behind a load balancer, the client only gets some events twice.
 */
const sentIds = new LRUCache<string, Set<string>>({
  maxSize: 200_000,
  sizeCalculation: (ids) => ids.size + 10,
  ttl: 30_000,
});

function sinceOf(cursor: string): number {
  const [, since] = /^(\d{1,13})\./.exec(cursor) ?? [];
  if (since) return Number(since);
  throw new Problem("bad_cursor", "This cursor is not from a live tail. Leave it out to start again.");
}

/** Polls by time of arrival, and looks back by as much as the store may lag, so that no late event is missed. */
export async function tail(reader: StoreReader, where: Condition, cursor?: string, now = Date.now()) {
  const arrivedSince = (cursor ? sinceOf(cursor) : now) - reader.store.arrivalLagMs;
  const page = await reader.page({ where, range: ALL_TIME, arrivedSince, limit: MAX_PAGE_SIZE });
  const alreadySent = sentIds.get(cursor ?? "");
  const unsent = page.events.filter(({ id }) => !alreadySent?.has(id));
  if (page.nextCursor || unsent.length > MAX_EVENTS_PER_POLL) {
    const message = "Lines arrive faster than a live tail can show them, so some are left out. Narrow the query.";
    reader.warn({ code: "tail_overflow", message });
  }
  const nextCursor = `${now}.${randomUUID()}`;
  sentIds.delete(cursor ?? "");
  sentIds.set(nextCursor, new Set(page.events.map(({ id }) => id)));
  return { events: unsent.slice(0, MAX_EVENTS_PER_POLL).map(listView), nextCursor };
}
