import { allOf, ALWAYS, anyOf, equals, exists, type Condition } from "@/lib/query/condition";
import { IS_ERROR } from "@/lib/requests/count/conditions";
import type { CountingPlan } from "@/lib/requests/count/plan";
import { FilteredReader, servicesOf } from "@/lib/requests/count/sample-visits";
import { findServicesWithRequests } from "@/lib/requests/count/services";
import { entryServicesOf, type CountedServices } from "@/lib/requests/count/tiers";
import { isRealId } from "@/lib/requests/gather/by-id";
import { sampleRequests } from "@/lib/requests/sample";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import { formatInteger } from "@/lib/util/text";

const MAX_MATCHING_LINES = 1000;

/** The services whose visits represent the requests in the list, and what a line of such a visit must match. */
interface ListScope extends CountedServices {
  where: Condition;
  byOtherLines: boolean;
}

/** Finds all the ids of the requests that have a matching line. */
async function findMatchingRequestIds(reader: StoreReader, selection: Selection): Promise<string[]> {
  // An error with no id may still belong to the request that its thread was serving.
  const where = allOf(selection.where, anyOf(exists("traceId"), IS_ERROR));
  const { events, nextCursor } = await reader.page({ ...selection, where, limit: MAX_MATCHING_LINES, brief: true });
  if (!events.length) return [];
  if (nextCursor) {
    const message = `Too many lines match. Only the requests of the newest ${formatInteger(MAX_MATCHING_LINES)} are listed.`;
    reader.warn({ code: "capped", message });
  }
  const services = new Set(events.map(({ service }) => service));
  const linkReader = new FilteredReader(reader, anyOf(equals("service", ...services), exists("otherId")));
  const requests = await sampleRequests(linkReader, {
    range: { from: events.at(-1)!.time, to: events[0]!.time + 1 },
    strata: [{ where, size: 2 * MAX_MATCHING_LINES }],
  });
  const ids = requests.flatMap(({ lines }) => lines.flatMap(({ traceId, otherId }) => [traceId, otherId]));
  return [...new Set(ids)].filter(isRealId);
}

/** Chooses which of a request's visits to list: the named service's, or else the outermost one that matches. */
export async function resolveScope(
  reader: StoreReader,
  selection: Selection,
  plan: CountingPlan,
  filters: { q?: string; service?: string; route?: string },
): Promise<ListScope> {
  const { service, route, q } = filters;
  const named = (services: string[]): string[] =>
    services.filter((name) => name.toLowerCase() === (service ?? name).toLowerCase());
  const all = entryServicesOf(plan.tiers, {
    byLines: named(plan.withRequestLines),
    byIds: named(servicesOf(plan.idPeriods)),
  });
  const queried = Boolean(q?.trim());
  if (!queried && (service || !route)) return { ...all, where: ALWAYS, byOtherLines: false };
  const where = allOf(
    selection.where,
    service !== undefined && equals("service", service),
    route !== undefined && equals("route", route),
  );
  const matching = await findServicesWithRequests(reader, plan, { ...selection, where });
  if (matching.byLines.length || !queried) {
    return { ...entryServicesOf(plan.tiers, matching), where: selection.where, byOtherLines: false };
  }
  // Matches in services that are counted by ids can be listed as they are, unless a request line is in front of them.
  const direct = matching.byIds.length > 0 && matching.byIds.every((name) => all.byIds.includes(name));
  if (direct) return { byLines: [], byIds: all.byIds, where: selection.where, byOtherLines: false };
  const ids = await findMatchingRequestIds(reader, selection);
  const outer = await resolveScope(reader, { ...selection, where: ALWAYS }, plan, { ...filters, q: "" });
  const linked = anyOf(equals("traceId", ...ids), equals("otherId", ...ids));
  return { ...outer, where: linked, byOtherLines: ids.length > 0 };
}
