import { Problem } from "@/lib/event/problem";
import { listView, type EventView } from "@/lib/event/view";
import { allOf, equals } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/query/time-range";
import type { Reader } from "@/lib/store/reader";
import { extentOf } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import type { ErrorGroup } from "./group";
import { readGroups, type GroupOptions } from "./list";
import { routesOf, sharesOf, variantsOf, type Share } from "./spread";
import { traitsOf, type Trait } from "./traits";

const SAMPLED = 200;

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

const narrowed = ({ range, where }: Selection, hash: string): Selection => ({
  range,
  where: allOf(equals("error.hash", hash), where),
});

export async function readOccurrences(
  reader: Reader,
  hash: string,
  selection: Selection,
  paging: { limit: number; cursor?: string },
): Promise<Occurrences> {
  const { events, nextCursor } = await reader.page({ ...narrowed(selection, hash), ...paging });
  return { events: events.map(listView), nextCursor };
}

async function missing(reader: Reader, hash: string): Promise<Problem> {
  const extent = await extentOf(reader, equals("error.hash", hash), ALL_TIME);
  if (!extent) {
    const message = `No stored event belongs to error group ${hash}. Its logs may have expired.`;
    return new Problem("not_found", message, 404);
  }
  const [from, to] = [extent.from, extent.to].map((time) => new Date(time).toISOString());
  const message = `Error group ${hash} has no event that fits this query and time range. It was seen from ${from} to ${to}.`;
  return new Problem("not_in_range", message, 404, { from, to });
}

export async function readGroupDetail(
  reader: Reader,
  hash: string,
  selection: Selection,
  options: GroupOptions,
): Promise<GroupDetail> {
  const own = narrowed(selection, hash);
  const [{ counted, edges }, { events }, service, host, version, ownRoutes] = await Promise.all([
    readGroups(reader, own, { ...options, buckets: 60 }),
    reader.page({ ...own, limit: SAMPLED }),
    sharesOf(reader, own, "service"),
    sharesOf(reader, own, "host"),
    sharesOf(reader, own, "version"),
    sharesOf(reader, own, "route"),
  ]);
  if (!counted[0]) throw await missing(reader, hash);
  const { group, newest } = counted[0];
  const ofAll = (shares: Share[]) => ({ shares, total: group.count });
  const route = ownRoutes.length ? ofAll(ownRoutes) : await routesOf(reader, events, own.range);
  return {
    ...group,
    hashVersion: newest.error!.hashVersion,
    shared: traitsOf(newest),
    edges,
    stack: listView(newest).error?.stack,
    sampled: events.length,
    variants: variantsOf(events),
    spread: { service: ofAll(service), host: ofAll(host), route, version: ofAll(version) },
  };
}
