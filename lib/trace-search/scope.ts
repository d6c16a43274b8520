import { allOf, ALWAYS, anyOf, equals, exists, type Condition } from "@/lib/query/condition";
import { IS_ERROR } from "@/lib/requests/count/conditions";
import { findServicesWithRequests } from "@/lib/requests/count/services";
import { entryServicesOf, type CountedServices } from "@/lib/requests/count/tiers";
import type { CountingPlan } from "@/lib/requests/count/plan";
import { FilteredReader, servicesOf } from "@/lib/requests/count/sample-visits";
import { isRealId } from "@/lib/requests/gather/by-id";
import { sampleRequests } from "@/lib/requests/sample";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";

const MAX_MATCHING_LINES = 1000;

/** The services whose records stand for the requests, and what a line of each must match. */
export interface ListScope extends CountedServices {
  where: Condition;
  byOtherLines: boolean;
}

interface Filters {
  q?: string;
  service?: string;
  route?: string;
}

/** All ids of the requests that have a matching line. */
async function findMatchingRequestIds(reader: StoreReader, selection: Selection): Promise<string[]> {
  // An error with no id may still belong to the request that its thread was serving.
  const where = allOf(selection.where, anyOf(exists("traceId"), IS_ERROR));
  const { events, nextCursor } = await reader.page({ ...selection, where, limit: MAX_MATCHING_LINES, brief: true });
  if (!events.length) return [];
  if (nextCursor) {
    const message = `More lines match than can be followed to their requests. These are the requests of the newest ${MAX_MATCHING_LINES.toLocaleString("en")}.`;
    reader.warn({ code: "capped", message });
  }
  const linking = new FilteredReader(
    reader,
    anyOf(equals("service", ...new Set(events.map(({ service }) => service))), exists("otherId")),
  );
  const requests = await sampleRequests(linking, {
    range: { from: events.at(-1)!.time, to: events[0]!.time + 1 },
    strata: [{ where, size: 2 * MAX_MATCHING_LINES }],
  });
  const ids = requests.flatMap(({ lines }) => lines.flatMap(({ traceId, otherId }) => [traceId, otherId]));
  return [...new Set(ids)].filter(isRealId);
}

/** A request has a record at each service. Unless a service is named, the outermost that matches stands for it. */
export async function resolveScope(
  reader: StoreReader,
  selection: Selection,
  traffic: CountingPlan,
  filters: Filters,
): Promise<ListScope> {
  const { service, route, q } = filters;
  const asked = (services: string[]): string[] =>
    services.filter((name) => name.toLowerCase() === (service ?? name).toLowerCase());
  const all = entryServicesOf(traffic.tiers, {
    byLines: asked(traffic.withRequestLines),
    byIds: asked(servicesOf(traffic.idPeriods)),
  });
  const queried = Boolean(q?.trim());
  if (!queried && (service || !route)) return { ...all, where: ALWAYS, byOtherLines: false };
  const where = allOf(
    selection.where,
    service !== undefined && equals("service", service),
    route !== undefined && equals("route", route),
  );
  const matching = await findServicesWithRequests(reader, traffic, { ...selection, where });
  // A request line says more than ordinary lines do, so a match behind one is followed to it.
  const direct = matching.byIds.length > 0 && matching.byIds.every((name) => all.byIds.includes(name));
  if (matching.byLines.length || !queried) {
    return { ...entryServicesOf(traffic.tiers, matching), where: selection.where, byOtherLines: false };
  }
  if (direct) return { byLines: [], byIds: all.byIds, where: selection.where, byOtherLines: false };
  const ids = await findMatchingRequestIds(reader, selection);
  const outer = await resolveScope(reader, { ...selection, where: ALWAYS }, traffic, { ...filters, q: "" });
  const linked = anyOf(equals("traceId", ...ids), equals("otherId", ...ids));
  return { ...outer, where: linked, byOtherLines: ids.length > 0 };
}
