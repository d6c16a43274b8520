import { z } from "zod";
import { groupBy, maxBy, sumOf } from "@/lib/util/collections";
import { nameOf, ownField, type Field } from "@/lib/event/fields";
import { allOf, anyOf, equals, exists, not } from "@/lib/query/condition";
import { printEquals } from "@/lib/query/syntax/print";
import type { TimeRange } from "@/lib/time/range";
import { timeRangeSchema } from "@/lib/time/schema";
import { countingBasisSchema } from "@/lib/requests/schema";
import { IS_FAILURE } from "@/lib/requests/count/conditions";
import { countVisitsTogether, type VisitCount } from "@/lib/requests/count/count-visits";
import { figuresOfSample, RED_METRICS } from "@/lib/requests/count/figures";
import { idPeriodsOf } from "@/lib/requests/count/services";
import { planCounting } from "@/lib/requests/count/plan";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import { readCallGraph } from "../map/call-graph";
import { axisOf, type Axis, type AxisOptions } from "../series/axis";
import { readSeriesBy, redSeriesSchema } from "../series/points";
import { findInstanceField, instanceName } from "./instances";

export const breakdownKindSchema = z.enum(["route", "instance", "dependency"]);
export type BreakdownKind = z.infer<typeof breakdownKindSchema>;

const partSchema = redSeriesSchema.extend({
  ...countingBasisSchema.pick({ estimated: true, lowerBounds: true }).shape,
  name: z.string(),
  address: z.string().optional().describe("A dependency's address, where name is the service at that address"),
  query: z
    .string()
    .optional()
    .describe("KQL for the service's lines that were counted; absent for calls that it does not log"),
  errorQuery: z.string().optional().describe("KQL for the failures among them, if not all have a 5xx status"),
});
export type BreakdownPart = z.infer<typeof partSchema>;

export const breakdownSchema = z.object({
  by: breakdownKindSchema,
  range: timeRangeSchema,
  parts: z.array(partSchema).describe("Busiest first"),
  others: z.number().describe("Requests that lack the field, or whose value is not among the busiest"),
  sampled: z.number().optional().describe("How many traces the parts were estimated from, if no lines record them"),
});
export type Breakdown = z.infer<typeof breakdownSchema>;
type Parts = Omit<Breakdown, "by" | "range">;

const MAX_PARTS = 30;

/** A call that timed out has no status, so the level of its line shows that it failed. */
const FAILED_CALL = anyOf(IS_FAILURE, allOf(not(exists("status")), equals("level", "warn", "error", "fatal")));
const FAILED_CALL_QUERY = "(status >= 500 or (not status:* and level:(warn or error or fatal)))";

async function readParts(reader: StoreReader, selection: Selection, axis: Axis, field: Field, metrics = RED_METRICS) {
  const [groups, [all]] = await Promise.all([
    readSeriesBy(reader, selection, axis, { terms: field, size: MAX_PARTS }, metrics),
    reader.aggregate(selection),
  ]);
  const parts = groups.map(({ key: name, ...red }) => ({ name, query: printEquals(nameOf(field), name), ...red }));
  return { parts, others: (all?.count ?? 0) - sumOf(parts, ({ requests }) => requests) };
}

/** Finds the own field in which most call lines name their callee. */
async function findPeerField(reader: StoreReader, calls: Selection): Promise<Field | undefined> {
  const { events } = await reader.page({ ...calls, limit: 50 });
  const byField = groupBy(events, ({ fields, span }) =>
    Object.keys(fields).find((name) => fields[name] === (span?.peerName ?? span?.peer)),
  );
  const commonest = maxBy(byField, ([, lines]) => lines.length);
  return commonest && ownField(commonest[0]);
}

async function readDependencies(reader: StoreReader, service: string, range: TimeRange, axis: Axis): Promise<Parts> {
  const selection = { range, where: allOf(equals("service", service), equals("kind", "call")) };
  const [field, graph] = await Promise.all([findPeerField(reader, selection), readCallGraph(reader, range, service)]);
  if (!field) {
    const calls = graph.calls.filter(({ caller }) => caller === service);
    const parts = calls.map(({ caller, callee, external, ...figures }) => ({ name: callee, ...figures, series: [] }));
    return { parts, others: 0, sampled: graph.sampled };
  }
  const metrics = { ...RED_METRICS, errors: { op: "count", where: FAILED_CALL } } as const;
  const { parts, others } = await readParts(reader, selection, axis, field, metrics);
  const named = parts.map((part): BreakdownPart => {
    const callee = graph.callees.get(part.name);
    const query = `kind:call and ${part.query}`;
    return { ...part, ...(callee && { name: callee, address: part.name }), query, errorQuery: FAILED_CALL_QUERY };
  });
  return { parts: named, others };
}

/** Breaks down a service that writes no request lines. The parts have no series, since the sample is too small. */
function partsOfVisits({ visits, estimated }: VisitCount, field: "route" | "host"): Parts {
  const parts = [...groupBy(visits, (visit) => visit[field])]
    .map(([name, group]): BreakdownPart => {
      const query = printEquals(field, name);
      return { name, query, ...figuresOfSample(group), estimated, lowerBounds: true, series: [] };
    })
    .sort((a, b) => b.requests - a.requests)
    .slice(0, MAX_PARTS);
  const others = Math.max(0, figuresOfSample(visits).requests - sumOf(parts, ({ requests }) => requests));
  return { parts, others, sampled: estimated && visits.length };
}

/** Reads a service's RED figures for each of its routes, instances or dependencies. */
export async function readBreakdown(
  reader: StoreReader,
  { service, by, range }: { service: string; by: BreakdownKind; range: TimeRange },
  options: AxisOptions,
): Promise<Breakdown> {
  const axis = axisOf(reader, range, options);
  if (by === "dependency") return { by, range, ...(await readDependencies(reader, service, range, axis)) };
  const plan = await planCounting(reader, range);
  const ofService = equals("service", service);
  const selection = { range, where: allOf(plan.requests, ofService) };
  const [count, found] = await Promise.all([
    countVisitsTogether(reader, idPeriodsOf(plan, [service]), { range, where: ofService }),
    by === "route" ? by : findInstanceField(reader, selection),
  ]);
  const field = found ?? "host";
  const { parts, others } = await readParts(reader, selection, axis, field);
  if (count && !parts.length && !others) return { by, range, ...partsOfVisits(count, by === "route" ? by : "host") };
  const named = by === "route" ? parts : parts.map((part) => ({ ...part, name: instanceName(field, part.name) }));
  return { by, range, parts: named, others: others + figuresOfSample(count?.visits ?? []).requests };
}
