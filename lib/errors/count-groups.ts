import { withoutIds } from "@/lib/event/error-title";
import type { LogEvent } from "@/lib/event/event";
import { allOf, exists } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { TIME_EXTENT } from "@/lib/store/select";
import type { AggregateRow, Selection } from "@/lib/store/store";
import { groupBy } from "@/lib/util/collections";
import type { ErrorGroup } from "./group";
import { throwSitesOf } from "./throw-sites";

export const MAX_GROUPS = 1000;
const MAX_SERVICES = 20;

export interface CountedGroup {
  group: ErrorGroup;
  newest: LogEvent;
}

function servicesAndTrend(cells: AggregateRow[], edges: number[]): Pick<ErrorGroup, "services" | "trend"> {
  const trend = edges.slice(1).map(() => 0);
  const services = new Map<string, number>();
  for (const { keys, count } of cells) {
    const [, service, bucket] = keys as [string, string, number];
    trend[bucket]! += count;
    services.set(service, (services.get(service) ?? 0) + count);
  }
  return { trend, services: [...services].sort((a, b) => b[1] - a[1]).map(([service]) => service) };
}

/** Counts the selection's groups, largest first. `readGroups` later fills in `isNew`, `state` and the like. */
export async function countGroups(reader: StoreReader, selection: Selection, edges: number[]): Promise<CountedGroup[]> {
  const errors = { range: selection.range, where: allOf(exists("error.hash"), selection.where) };
  const byHash = { terms: "error.hash", size: MAX_GROUPS } as const;
  const [totals, cells] = await Promise.all([
    reader.aggregate({
      ...errors,
      by: [byHash],
      metrics: { ...TIME_EXTENT, users: { op: "distinct", field: "user" } },
      sample: true,
    }),
    reader.aggregate({ ...errors, by: [byHash, { terms: "service", size: MAX_SERVICES }, { buckets: "time", edges }] }),
  ]);
  if (totals.length >= MAX_GROUPS) {
    const message = `Only the ${MAX_GROUPS} largest error groups were counted. Narrow the query or the time range.`;
    reader.warn({ code: "too_many_groups", message });
  }
  const cellsOf = groupBy(cells, ({ keys }) => String(keys[0]));
  const throwSites = throwSitesOf(totals.flatMap(({ sample }) => sample?.error ?? []));

  const counted = totals.flatMap(({ keys, count, values, sample }): CountedGroup[] => {
    if (!sample?.error) return [];
    const { basis, type, message } = sample.error;
    const { services, trend } = servicesAndTrend(cellsOf.get(String(keys[0])) ?? [], edges);
    const group: ErrorGroup = {
      hash: String(keys[0]),
      basis,
      type,
      message: withoutIds(message ?? sample.message).slice(0, 500),
      ...throwSites.get(sample.error.hash),
      count,
      users: values.users ?? 0,
      firstSeen: new Date(values.first ?? sample.time).toISOString(),
      lastSeen: new Date(values.last ?? sample.time).toISOString(),
      services: services.length ? services : [sample.service],
      traceId: sample.traceId,
      trend,
      rise: 0,
      rising: false,
      isNew: false,
      state: "open",
    };
    return [{ group, newest: sample }];
  });
  return counted.sort((a, b) => b.group.count - a.group.count || a.group.hash.localeCompare(b.group.hash));
}
