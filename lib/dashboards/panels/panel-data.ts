import { z } from "zod";
import { groupBy, sumOf } from "@/lib/util/collections";
import { isNumberField, isOwnField, nameOf, type Field } from "@/lib/event/fields";
import { Problem } from "@/lib/util/problem";
import { allOf, ALWAYS, exists } from "@/lib/query/condition";
import { fieldNamed } from "@/lib/query/field-names";
import { timeRangeSchema } from "@/lib/time/schema";
import { axisOf, bucketSchema, type Bucket } from "@/lib/red/series/axis";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange, parseSelection, type SearchParams } from "@/lib/store/select";
import type { Dimension, Metric, AggregateRow, Selection } from "@/lib/store/store";
import { isAdditive, needsField, PANEL_OPTIONS, type ComputedType, type MetricName } from "../model";
import type { PanelSpec } from "../schema";
import { valueEdges } from "./value-edges";

/** A store ranks values only by count, so a ranking by another metric is among this many of the most common values. */
const MAX_RANKED_VALUES = 500;

const commonSchema = z.object({ range: timeRangeSchema, events: z.number().describe("How many events were measured") });
const valuesSchema = z.array(z.number().nullable()).describe("A value for each bucket; null with nothing to measure");

export const panelDataSchema = z.discriminatedUnion("type", [
  commonSchema.extend({
    type: z.literal("number"),
    value: z.number().optional(),
    previous: z.number().optional().describe("In the equally long period before, if the logs reach back to its start"),
    trend: valuesSchema,
  }),
  commonSchema.extend({
    type: z.literal("series"),
    buckets: z.array(bucketSchema),
    lines: z.array(z.object({ name: z.string(), values: valuesSchema })).describe("Most events first"),
  }),
  commonSchema.extend({
    type: z.literal("top"),
    rows: z.array(z.object({ name: z.string(), value: z.number(), count: z.number() })),
    other: z.number().optional().describe("For a count or a sum, the total of the values that are not listed"),
  }),
  commonSchema.extend({
    type: z.literal("heatmap"),
    buckets: z.array(bucketSchema),
    edges: z.array(z.number()),
    counts: z.array(z.array(z.number())).describe("Indexed by time bucket, then by value bucket"),
  }),
]);
export type PanelData<Type = ComputedType> = Extract<z.infer<typeof panelDataSchema>, { type: Type }>;

type Compute<Type> = (
  reader: StoreReader,
  selection: Selection,
  spec: PanelSpec,
  zone: string,
) => Promise<Omit<PanelData<Type>, "range">>;

function metricOf(metric: Exclude<MetricName, "count">, field: Field): Metric {
  if (metric === "p50" || metric === "p95" || metric === "p99")
    return { op: "percentile", field, rank: Number(metric.slice(1)) };
  return { op: metric, field };
}

function aggregateMetric(
  reader: StoreReader,
  selection: Selection,
  { metric, field }: PanelSpec,
  ...by: Dimension[]
): Promise<AggregateRow[]> {
  const metrics = metric === "count" ? undefined : { value: metricOf(metric, fieldNamed(field!)) };
  return reader.aggregate({ ...selection, by, metrics });
}

function valueOf(row: AggregateRow | undefined, { metric }: PanelSpec): number | undefined {
  if (metric === "count") return row?.count ?? 0;
  return row?.values.value ?? (isAdditive(metric) || metric === "distinct" ? 0 : undefined);
}

function valuesOver(buckets: Bucket[], rows: AggregateRow[], spec: PanelSpec): (number | null)[] {
  const byIndex = new Map(rows.map((row) => [row.keys.at(-1), row]));
  const now = Date.now();
  return buckets.map(({ time }, index) =>
    time > now && !byIndex.has(index) ? null : (valueOf(byIndex.get(index), spec) ?? null),
  );
}

const countOf = (rows: AggregateRow[]): number => sumOf(rows, (row) => row.count);

const computeNumber: Compute<"number"> = async (reader, { range, where }, spec, zone) => {
  const { dimension, buckets } = axisOf(reader, range, { zone, buckets: 40 });
  const before = { from: Math.max(0, 2 * range.from - range.to), to: range.from };
  const lengthMs = before.to - before.from;
  // The previous period is compared only if the store has events from about its start, or it would look too low.
  const aroundItsStart = { from: Math.max(0, before.from - lengthMs), to: Math.ceil(before.from + lengthMs / 20) };
  const [oldEvents, [total], [earlier], points] = await Promise.all([
    reader.page({ range: aroundItsStart, where: ALWAYS, limit: 1 }),
    aggregateMetric(reader, { range, where }, spec),
    aggregateMetric(reader, { range: before, where }, spec),
    aggregateMetric(reader, { range, where }, spec, dimension!),
  ]);
  const previous = oldEvents.events.length ? valueOf(earlier, spec) : undefined;
  // The first and last buckets are dropped: they are partial, and would look like a dip.
  const trend = valuesOver(buckets, points, spec).slice(1, -1);
  return { type: "number", events: total?.count ?? 0, value: valueOf(total, spec), previous, trend };
};

const computeSeries: Compute<"series"> = async (reader, selection, spec, zone) => {
  const { dimension, buckets } = axisOf(reader, selection.range, { zone });
  const split = spec.by ? [{ terms: fieldNamed(spec.by), size: spec.size + 1 }] : [];
  const rows = await aggregateMetric(reader, selection, spec, ...split, dimension!);
  const groups = [...groupBy(rows, (row) => (spec.by ? String(row.keys[0]) : ""))];
  groups.sort(([aName, a], [bName, b]) => countOf(b) - countOf(a) || aName.localeCompare(bName));
  if (groups.length > spec.size) {
    reader.warn({ code: "capped", message: `Only the ${spec.size} commonest values of ${spec.by} are drawn.` });
  }
  const lines = groups.slice(0, spec.size).map(([name, own]) => ({ name, values: valuesOver(buckets, own, spec) }));
  return { type: "series", events: countOf(rows), buckets, lines };
};

const computeTop: Compute<"top"> = async (reader, { range, where }, spec) => {
  const by = fieldNamed(spec.by!);
  const selection = { range, where: allOf(where, exists(by)) };
  const size = spec.metric === "count" ? spec.size : MAX_RANKED_VALUES;
  const [[total], groups] = await Promise.all([
    aggregateMetric(reader, selection, spec),
    aggregateMetric(reader, selection, spec, { terms: by, size }),
  ]);
  if (groups.length === MAX_RANKED_VALUES) {
    reader.warn({ code: "capped", message: `Ranked among the ${MAX_RANKED_VALUES} commonest values of ${spec.by}.` });
  }
  const rows = groups
    .flatMap((row) => {
      const value = valueOf(row, spec);
      return value === undefined ? [] : { name: String(row.keys[0]), value, count: row.count };
    })
    .sort((a, b) => b.value - a.value || a.name.localeCompare(b.name))
    .slice(0, spec.size);
  const events = total?.count ?? 0;
  const unlisted = isAdditive(spec.metric) && events > sumOf(rows, (row) => row.count);
  const other = unlisted ? valueOf(total, spec)! - sumOf(rows, (row) => row.value) : undefined;
  return { type: "top", events, rows, other };
};

const computeHeatmap: Compute<"heatmap"> = async (reader, selection, spec, zone) => {
  const field = fieldNamed(spec.field!);
  const { dimension, buckets } = axisOf(reader, selection.range, { zone });
  const [extent] = await reader.aggregate({
    ...selection,
    metrics: { low: { op: "min", field }, high: { op: "max", field } },
  });
  const { low, high } = extent?.values ?? {};
  if (low === undefined || high === undefined) return { type: "heatmap", events: 0, buckets, edges: [], counts: [] };
  const edges = valueEdges(low, high);
  const rows = await reader.aggregate({ ...selection, by: [dimension!, { buckets: field, edges }] });
  const counts = buckets.map(() => edges.slice(1).map(() => 0));
  for (const { keys, count } of rows) counts[Number(keys[0])]![Number(keys[1])] = count;
  return { type: "heatmap", events: countOf(rows), buckets, edges, counts };
};

const COMPUTES: { [Type in ComputedType]: Compute<Type> } = {
  number: computeNumber,
  series: computeSeries,
  top: computeTop,
  heatmap: computeHeatmap,
};

/** Refuses a core field that cannot be measured, and warns of an own field that no event has. */
async function checkFields(reader: StoreReader, spec: PanelSpec): Promise<void> {
  const measured = needsField(spec) ? fieldNamed(spec.field!) : undefined;
  const numeric = PANEL_OPTIONS[spec.type].field || spec.metric !== "distinct";
  if (measured && numeric && !isOwnField(measured) && !isNumberField(measured)) {
    throw new Problem("bad_request", `${spec.field} is not a number. Choose a field such as durationMs.`);
  }
  const own = [measured, spec.by ? fieldNamed(spec.by) : undefined].filter((field) => field && isOwnField(field));
  const known = new Set(own.length ? (await reader.fields()).map(({ name }) => name.toLowerCase()) : []);
  for (const name of own.map((field) => nameOf(field!))) {
    if (!known.has(name.toLowerCase()))
      reader.warn({ code: "unknown_field", message: `No event has a field named ${name}.` });
  }
}

/** Computes a panel's data. `filter` has the dashboard's query and time range. */
export async function readPanel(
  reader: StoreReader,
  spec: PanelSpec & { type: ComputedType },
  filter: SearchParams,
): Promise<PanelData> {
  const [dashboard, panel] = await Promise.all([
    parseSelection(reader, filter),
    parseSelection(reader, { q: spec.query, tz: filter.tz }),
    checkFields(reader, spec),
  ]);
  const where = allOf(dashboard.where, panel.where, needsField(spec) && exists(fieldNamed(spec.field!)));
  const range = await closedRange(reader, { range: dashboard.range, where });
  return { range, ...(await COMPUTES[spec.type](reader, { range, where }, spec, filter.tz)) };
}
