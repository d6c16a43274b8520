import { groupBy, sumOf } from "@/lib/util/collections";
import { nameOf, ownField, type Field } from "@/lib/event/fields";
import { allOf, anyOf, equals, exists, not } from "@/lib/query/condition";
import { printEquals } from "@/lib/query/syntax/print";
import type { TimeRange } from "@/lib/time/range";
import type { CountingBasis } from "@/lib/requests/count/basis";
import { IS_FAILURE } from "@/lib/requests/count/conditions";
import { countVisitsTogether, type VisitCount } from "@/lib/requests/count/count-visits";
import { figuresOfSample, RED_METRICS } from "@/lib/requests/count/figures";
import { idPeriodsOf } from "@/lib/requests/count/services";
import { planCounting } from "@/lib/requests/count/plan";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import { readCallGraph } from "../map/call-graph";
import type { Axis, RedSeries } from "../series/points";
import { findInstanceField, instanceName } from "./instances";
import { axisOf, readSeriesBy, type AxisOptions } from "../red";

export const BREAKDOWNS = ["route", "instance", "dependency"] as const;
export type BreakdownKind = (typeof BREAKDOWNS)[number];

export interface BreakdownPart extends RedSeries, Pick<CountingBasis, "estimated" | "lowerBounds"> {
  name: string;
  /** A dependency's address, where its name is a service's. */
  address?: string;
  /** KQL for the lines that were counted, within the service. Absent for calls that no line records. */
  query?: string;
  /** KQL for those of them that are errors, where that is not a 5xx status. */
  errorQuery?: string;
}

export interface Breakdown {
  by: BreakdownKind;
  range: TimeRange;
  /** Busiest first. */
  parts: BreakdownPart[];
  /** Requests that are in no part: beyond the busiest, or without the field. */
  others: number;
  /** Set when the parts are estimated from this many timelines, since the service logs no line for each call or request. */
  sampled?: number;
}

const MAX_PARTS = 30;

/** A call that timed out has no status. */
const FAILED_CALL = anyOf(IS_FAILURE, allOf(not(exists("status")), equals("level", "warn", "error", "fatal")));
const FAILED_CALL_QUERY = "(status >= 500 or (not status:* and level:(warn or error or fatal)))";

async function partsBy(reader: StoreReader, selection: Selection, axis: Axis, field: Field, metrics = RED_METRICS) {
  const [groups, [all]] = await Promise.all([
    readSeriesBy(reader, selection, axis, { terms: field, size: MAX_PARTS }, metrics),
    reader.aggregate(selection),
  ]);
  const parts = groups.map(({ key, ...charted }): BreakdownPart => ({
    name: key,
    query: printEquals(nameOf(field), key),
    ...charted,
  }));
  return { parts, others: (all?.count ?? 0) - sumOf(parts, ({ requests }) => requests) };
}

/** The own field in which most call lines name their callee. */
async function findPeerField(reader: StoreReader, calls: Selection): Promise<Field | undefined> {
  const { events } = await reader.page({ ...calls, limit: 50 });
  const holders = groupBy(events, ({ fields, span }) =>
    Object.keys(fields).find((name) => fields[name] === (span?.peerName ?? span?.peer)),
  );
  const [commonest] = [...holders].sort(([, a], [, b]) => b.length - a.length);
  return commonest && ownField(commonest[0]);
}

async function byDependency(
  reader: StoreReader,
  service: string,
  range: TimeRange,
  axis: Axis,
): Promise<Omit<Breakdown, "by" | "range">> {
  const selection = { range, where: allOf(equals("service", service), equals("kind", "call")) };
  const [field, graph] = await Promise.all([findPeerField(reader, selection), readCallGraph(reader, range, service)]);
  if (!field) {
    const own = graph.calls.filter(({ caller }) => caller === service);
    const parts = own.map(({ caller, callee, external, ...figures }) => ({ name: callee, ...figures, series: [] }));
    return { parts, others: 0, sampled: graph.sampled };
  }
  const metrics = { ...RED_METRICS, errors: { op: "count", where: FAILED_CALL } } as const;
  const { parts, others } = await partsBy(reader, selection, axis, field, metrics);
  const named = parts.map((part): BreakdownPart => {
    const callee = graph.callees.get(part.name);
    const query = `kind:call and ${part.query}`;
    return { ...part, ...(callee && { name: callee, address: part.name }), query, errorQuery: FAILED_CALL_QUERY };
  });
  return { parts: named, others };
}

/** The parts of a service that writes no request lines. A sample is too thin to chart each. */
function partsOfVisits({ visits, estimated }: VisitCount, field: "route" | "host"): Omit<Breakdown, "by" | "range"> {
  const parts = [...groupBy(visits, (visit) => visit[field])]
    .map(([name, own]): BreakdownPart => {
      const query = printEquals(field, name);
      return { name, query, ...figuresOfSample(own), estimated, lowerBounds: true, series: [] };
    })
    .sort((a, b) => b.requests - a.requests)
    .slice(0, MAX_PARTS);
  const others = Math.max(0, figuresOfSample(visits).requests - sumOf(parts, ({ requests }) => requests));
  return { parts, others, sampled: estimated && visits.length };
}

/** A service's RED figures for each of its routes, instances or dependencies. */
export async function readBreakdown(
  reader: StoreReader,
  { service, by, range }: { service: string; by: BreakdownKind; range: TimeRange },
  options: AxisOptions,
): Promise<Breakdown> {
  const axis = axisOf(reader, range, options);
  if (by === "dependency") return { by, range, ...(await byDependency(reader, service, range, axis)) };
  const traffic = await planCounting(reader, range);
  const own = equals("service", service);
  const selection = { range, where: allOf(traffic.requests, own) };
  const [count, found] = await Promise.all([
    countVisitsTogether(reader, idPeriodsOf(traffic, [service]), { range, where: own }),
    by === "route" ? by : findInstanceField(reader, selection),
  ]);
  const field = found ?? "host";
  const { parts, others } = await partsBy(reader, selection, axis, field);
  if (count && !parts.length && !others) return { by, range, ...partsOfVisits(count, by === "route" ? by : "host") };
  const named = by === "route" ? parts : parts.map((part) => ({ ...part, name: instanceName(field, part.name) }));
  return { by, range, parts: named, others: others + figuresOfSample(count?.visits ?? []).requests };
}
