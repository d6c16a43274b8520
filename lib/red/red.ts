import { z } from "zod";
import { allOf, equals } from "@/lib/query/condition";
import { timeRangeSchema } from "@/lib/time/schema";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import { MAX_SERVICES } from "@/lib/requests/count/conditions";
import { countVisitsTogether, countVisits, type VisitCount } from "@/lib/requests/count/count-visits";
import { idPeriodsOf } from "@/lib/requests/count/services";
import { entryServicesOf, outermost } from "@/lib/requests/count/tiers";
import { planCounting } from "@/lib/requests/count/plan";
import { axisOf, type AxisOptions } from "./series/axis";
import { readSeriesBy, type RedSeries } from "./series/points";
import { countedSeriesSchema, seriesOfVisits, sumSeries, type CountedSeries } from "./series/visits";

export const serviceRedSchema = countedSeriesSchema.extend({
  service: z.string(),
  edge: z.boolean().describe("Requests enter the system here, so this service counts in the total"),
});

export const redSchema = z.object({
  range: timeRangeSchema,
  services: z.array(serviceRedSchema).describe("Busiest first"),
  total: countedSeriesSchema.describe("Each request once, at the outermost of the services that the query matches"),
});
export type Red = z.infer<typeof redSchema>;

/**
 * Reads the rate, errors and duration (RED) of each service and of the whole system. A request counts if its request
 * line matches the selection or, where it has no request line, if any of its lines does.
 */
export async function readRed(reader: StoreReader, selection: Selection, options: AxisOptions = {}): Promise<Red> {
  const range = await closedRange(reader, selection);
  const axis = axisOf(reader, range, options);
  const plan = await planCounting(reader, range);
  const where = allOf(plan.requests, selection.where);
  const [lineSeries, idCounts] = await Promise.all([
    readSeriesBy(reader, { range, where }, axis, { terms: "service", size: MAX_SERVICES }),
    countVisits(reader, plan.idPeriods, { ...selection, range }, axis.edges),
  ]);
  if (Math.max(lineSeries.length, idCounts.size) >= MAX_SERVICES) {
    reader.warn({ code: "capped", message: `Only the ${MAX_SERVICES} busiest services are counted.` });
  }
  const byService = new Map(lineSeries.map((series) => [series.key, series]));
  const { byLines, byIds } = entryServicesOf(plan.tiers, {
    byLines: [...byService.keys()],
    byIds: [...idCounts.keys()],
  });
  // Percentiles cannot be added up, so the total of several entry services takes a read of its own.
  const [[lineTotal], idTotal] = await Promise.all([
    byLines.length > 1
      ? readSeriesBy(reader, { range, where: allOf(where, equals("service", ...byLines)) }, axis)
      : byLines.map((service) => byService.get(service)),
    byIds.length > 1
      ? countVisitsTogether(reader, idPeriodsOf(plan, byIds), { ...selection, range }, axis.edges)
      : byIds.map((service) => idCounts.get(service))[0],
  ]);
  const combine = (lines?: RedSeries, count?: VisitCount): CountedSeries =>
    sumSeries(lines, count && seriesOfVisits(count, axis), axis);
  const names = [...new Set([...byService.keys(), ...idCounts.keys()])];
  const edge = outermost(plan.tiers, names);
  const services = names
    .map((service) => ({
      service,
      edge: edge.includes(service),
      ...combine(byService.get(service), idCounts.get(service)),
    }))
    .sort((a, b) => b.requests - a.requests || a.service.localeCompare(b.service));
  return { range, services, total: combine(lineTotal, idTotal) };
}
