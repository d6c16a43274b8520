import { z } from "zod";
import { listView } from "@/lib/event/view";
import { eventViewSchema } from "@/lib/event/view-schema";
import { allOf, equals } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { extentOf } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import { ALL_TIME } from "@/lib/time/range";
import { sumOf } from "@/lib/util/collections";
import { Problem } from "@/lib/util/problem";
import { findCauses } from "./causes";
import { errorGroupSchema } from "./group";
import { readGroups, type GroupOptions } from "./list";
import { shareSchema, spreadSchema, routesOf, sharesOf, MAX_SHARES, variantsOf, type Share } from "./spread";
import { traitSchema, traitsOf } from "./traits";

const SAMPLE_SIZE = 200;

export const occurrencePageSchema = z.object({ events: z.array(eventViewSchema), nextCursor: z.string().optional() });
export type OccurrencePage = z.infer<typeof occurrencePageSchema>;

export const groupDetailSchema = errorGroupSchema.extend({
  hashVersion: z.number(),
  shared: z.array(traitSchema).describe("What all events of the group have in common"),
  edges: z.array(z.number()).describe("The edges of the trend's buckets, in epoch milliseconds"),
  stack: z.string().optional().describe("The newest event's stack, as it was logged"),
  sampled: z.number().describe("How many of the newest events were read for variants and spread.route"),
  variants: z.array(shareSchema).describe("The commonest message templates"),
  spread: z.object({ service: spreadSchema, host: spreadSchema, route: spreadSchema, version: spreadSchema }),
});
export type GroupDetail = z.infer<typeof groupDetailSchema>;

const narrowToGroup = ({ range, where }: Selection, hash: string): Selection => ({
  range,
  where: allOf(equals("error.hash", hash), where),
});

export async function readOccurrences(
  reader: StoreReader,
  hash: string,
  selection: Selection,
  paging: { limit: number; cursor?: string },
): Promise<OccurrencePage> {
  const { events, nextCursor } = await reader.page({ ...narrowToGroup(selection, hash), ...paging });
  return { events: events.map(listView), nextCursor };
}

/** If the range has none of the group's events, widens it to cover them all, so that an old link still opens. */
export async function widenToGroup(reader: StoreReader, hash: string, selection: Selection): Promise<Selection> {
  const inGroup = narrowToGroup(selection, hash);
  if ((await reader.page({ ...inGroup, limit: 1 })).events.length) return selection;
  const range = await extentOf(reader, inGroup.where, ALL_TIME);
  if (!range) return selection;
  const message = "This group has no event in the chosen time range, so these are its events of all time.";
  reader.warn({ code: "range_widened", message });
  return { ...selection, range };
}

export async function readGroupDetail(
  reader: StoreReader,
  hash: string,
  selection: Selection,
  options: GroupOptions,
): Promise<GroupDetail> {
  const inGroup = narrowToGroup(selection, hash);
  const [{ counted, edges }, { events }, causes, service, host, version, ownRoutes] = await Promise.all([
    readGroups(reader, inGroup, { ...options, buckets: 60, skipCauses: true }),
    reader.page({ ...inGroup, limit: SAMPLE_SIZE }),
    findCauses(reader, inGroup),
    sharesOf(reader, inGroup, "service"),
    sharesOf(reader, inGroup, "host"),
    sharesOf(reader, inGroup, "version"),
    sharesOf(reader, inGroup, "route"),
  ]);
  if (!counted[0]) {
    const message = `No event of error group ${hash} matches this query and time range. Its logs may have expired.`;
    throw new Problem("not_found", message, 404);
  }
  const { group, newest } = counted[0];
  // Events may arrive between the reads, so a total is never less than the sum of its shares. Every event has a
  // service, so a complete list of services is totalled by that sum alone.
  const withTotal = (shares: Share[], isComplete = false) => {
    const sum = sumOf(shares, ({ count }) => count);
    return { shares, total: isComplete ? sum : Math.max(sum, group.count) };
  };
  const route = ownRoutes.length ? withTotal(ownRoutes) : await routesOf(reader, events, inGroup.range);
  return {
    ...group,
    followsFrom: causes.get(group.hash),
    hashVersion: newest.error!.hashVersion,
    shared: traitsOf(newest),
    edges,
    stack: listView(newest).error?.stack,
    sampled: events.length,
    variants: variantsOf(events),
    spread: {
      service: withTotal(service, service.length < MAX_SHARES),
      host: withTotal(host),
      route,
      version: withTotal(version),
    },
  };
}
