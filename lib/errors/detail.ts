import { sumOf } from "@/lib/util/collections";
import { Problem } from "@/lib/util/problem";
import type { EventView } from "@/lib/event/view-schema";
import { listView } from "@/lib/event/view";
import { allOf, equals } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { extentOf } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import { findCauses } from "./causes";
import type { ErrorGroup } from "./group";
import { readGroups, type GroupOptions } from "./list";
import { routesOf, sharesOf, MAX_SHARES, variantsOf, type Share } from "./spread";
import { traitsOf, type Trait } from "./traits";

const SAMPLE_SIZE = 200;

export interface Occurrences {
  events: EventView[];
  nextCursor?: string;
}

export interface GroupDetail extends ErrorGroup {
  hashVersion: number;
  shared: Trait[];
  edges: number[];
  /** The newest event's stack, as it was logged. */
  stack?: string;
  /** How many of the newest events `variants` and `spread.route` were drawn from. */
  sampled: number;
  variants: Share[];
  spread: Record<"service" | "host" | "route" | "version", { shares: Share[]; total: number }>;
}

const narrowToGroup = ({ range, where }: Selection, hash: string): Selection => ({
  range,
  where: allOf(equals("error.hash", hash), where),
});

export async function readOccurrences(
  reader: StoreReader,
  hash: string,
  selection: Selection,
  paging: { limit: number; cursor?: string },
): Promise<Occurrences> {
  const { events, nextCursor } = await reader.page({ ...narrowToGroup(selection, hash), ...paging });
  return { events: events.map(listView), nextCursor };
}

/** The selection, or if it holds none of the group's events, the group's whole life: an old link still opens. */
export async function widenToGroup(reader: StoreReader, hash: string, selection: Selection): Promise<Selection> {
  const own = narrowToGroup(selection, hash);
  if ((await reader.page({ ...own, limit: 1 })).events.length) return selection;
  const range = await extentOf(reader, own.where, ALL_TIME);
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
  const own = narrowToGroup(selection, hash);
  const [{ counted, edges }, { events }, causes, service, host, version, ownRoutes] = await Promise.all([
    readGroups(reader, own, { ...options, buckets: 60, skipCauses: true }),
    reader.page({ ...own, limit: SAMPLE_SIZE }),
    findCauses(reader, own),
    sharesOf(reader, own, "service"),
    sharesOf(reader, own, "host"),
    sharesOf(reader, own, "version"),
    sharesOf(reader, own, "route"),
  ]);
  if (!counted[0]) {
    const message = `No event of error group ${hash} fits this query and time range. Its logs may have expired.`;
    throw new Problem("not_found", message, 404);
  }
  const { group, newest } = counted[0];
  // Lines may arrive between the reads. Every line has a service, so a whole list of those is its own total.
  const ofAll = (shares: Share[], isWhole = false) => ({
    shares,
    total: Math.max(
      isWhole ? 0 : group.count,
      sumOf(shares, ({ count }) => count),
    ),
  });
  const route = ownRoutes.length ? ofAll(ownRoutes) : await routesOf(reader, events, own.range);
  return {
    ...group,
    followsFrom: causes.get(group.hash),
    hashVersion: newest.error!.hashVersion,
    shared: traitsOf(newest),
    edges,
    stack: listView(newest).error?.stack,
    sampled: events.length,
    variants: variantsOf(events),
    spread: { service: ofAll(service, service.length < MAX_SHARES), host: ofAll(host), route, version: ofAll(version) },
  };
}
