import { groupBy } from "@/lib/util/collections";
import { bucketEdges } from "@/lib/time/buckets";
import { allOf, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange } from "@/lib/store/select";
import type { Dimension, Selection } from "@/lib/store/store";
import { MAX_SERVICES } from "@/lib/requests/count/conditions";
import { countVisitsTogether, countVisits, type VisitCount } from "@/lib/requests/count/count-visits";
import { RED_METRICS } from "@/lib/requests/count/figures";
import { idPeriodsOf } from "@/lib/requests/count/services";
import { entryServicesOf, outermost } from "@/lib/requests/count/tiers";
import { planCounting } from "@/lib/requests/count/plan";
import { bucketsOf, figuresOf, seriesOf, type Axis, type RedSeries, type RedRow } from "./series/points";
import { seriesOfVisits, sumSeries, type CountedSeries } from "./series/visits";

export interface ServiceRed extends CountedSeries {
  service: string;
  /** Its requests count in the system-wide figures. */
  edge: boolean;
}

export interface Red {
  range: TimeRange;
  /** Busiest first. */
  services: ServiceRed[];
  /** Each request once, at the outermost of the services that the query matches. */
  total: CountedSeries;
}

export interface AxisOptions {
  /** The viewer's zone, on whose round times buckets begin. */
  zone?: string;
  /** About how many points a series has at most. With 0 there are no series, which halves the work. */
  buckets?: number;
  now?: number;
}

export function axisOf(reader: StoreReader, range: TimeRange, options: AxisOptions): Axis {
  const { zone = "UTC", buckets = 60, now = Date.now() } = options;
  if (!buckets) return { buckets: [], now };
  const edges = bucketEdges(range, zone, buckets);
  // A request is logged when it ends, and a shipper takes a moment more.
  const settled = now - Math.max(2000, reader.store.arrivalLagMs);
  return { edges, dimension: { buckets: "time", edges }, buckets: bucketsOf(edges, range, settled), now };
}

/** The figures and series of each value of a dimension, busiest first; with none, of the whole selection. */
export async function readSeriesBy(
  reader: StoreReader,
  selection: Selection,
  { dimension, buckets, now }: Axis,
  group?: Dimension,
  metrics = RED_METRICS,
): Promise<(RedSeries & { key: string })[]> {
  const by = group ? [group] : [];
  const ask = (dimensions: Dimension[]): Promise<RedRow[]> =>
    reader.aggregate({ ...selection, by: dimensions, metrics });
  const [wholes, points] = await Promise.all([ask(by), dimension ? ask([...by, dimension]) : []]);
  const keyOf = (row: RedRow): string => (group ? String(row.keys[0]) : "");
  const pointsOf = groupBy(points, keyOf);
  return wholes
    .map((row) => ({
      key: keyOf(row),
      ...figuresOf(row),
      series: seriesOf(pointsOf.get(keyOf(row)) ?? [], buckets, now),
    }))
    .sort((a, b) => b.requests - a.requests || a.key.localeCompare(b.key));
}

/** Rate, errors and duration of the requests whose request line matches the selection; with none, any of their lines. */
export async function readRed(reader: StoreReader, selection: Selection, options: AxisOptions = {}): Promise<Red> {
  const range = await closedRange(reader, selection);
  const axis = axisOf(reader, range, options);
  const traffic = await planCounting(reader, range);
  const where = allOf(traffic.requests, selection.where);
  const [groups, counts] = await Promise.all([
    readSeriesBy(reader, { range, where }, axis, { terms: "service", size: MAX_SERVICES }),
    countVisits(reader, traffic.idPeriods, { ...selection, range }, axis.edges),
  ]);
  if (Math.max(groups.length, counts.size) >= MAX_SERVICES) {
    reader.warn({ code: "capped", message: `Only the ${MAX_SERVICES} busiest services are counted.` });
  }
  const recorded = new Map(groups.map((group) => [group.key, group]));
  const { byLines, byIds } = entryServicesOf(traffic.tiers, {
    byLines: [...recorded.keys()],
    byIds: [...counts.keys()],
  });
  const [[lineTotal], idTotal] = await Promise.all([
    byLines.length > 1
      ? readSeriesBy(reader, { range, where: allOf(where, equals("service", ...byLines)) }, axis)
      : byLines.map((service) => recorded.get(service)),
    byIds.length > 1
      ? countVisitsTogether(reader, idPeriodsOf(traffic, byIds), { ...selection, range }, axis.edges)
      : byIds.map((service) => counts.get(service))[0],
  ]);
  const chart = (lines?: RedSeries, count?: VisitCount): CountedSeries =>
    sumSeries(lines, count && seriesOfVisits(count, axis), axis);
  const names = [...new Set([...recorded.keys(), ...counts.keys()])];
  const edge = outermost(traffic.tiers, names);
  const services = names
    .map((service) => ({ service, edge: edge.includes(service), ...chart(recorded.get(service), counts.get(service)) }))
    .sort((a, b) => b.requests - a.requests || a.service.localeCompare(b.service));
  return { range, services, total: chart(lineTotal, idTotal) };
}
