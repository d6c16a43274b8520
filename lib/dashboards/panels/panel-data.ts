import { groupBy, sumOf } from "@/lib/util/collections";
import { isNumberField, isOwnField, nameOf, type Field } from "@/lib/event/fields";
import { Problem } from "@/lib/util/problem";
import { allOf, ALWAYS, exists } from "@/lib/query/condition";
import { fieldNamed } from "@/lib/query/field-names";
import type { TimeRange } from "@/lib/time/range";
import type { Bucket } from "@/lib/red/series/axis";
import { axisOf } from "@/lib/red/series/axis";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange, parseSelection, type SearchParams } from "@/lib/store/select";
import type { Dimension, Metric, AggregateRow, Selection } from "@/lib/store/store";
import { isAdditive, needsField, type MetricName, type PanelSpec } from "../model";
import { valueEdges } from "./value-edges";

/** Stores rank values by how common they are, so ranking by anything else looks at this many. */
const MAX_RANKED_VALUES = 500;

export interface NumberData {
  type: "number";
  value?: number;
  /** In the period of the same length just before; absent when the logs do not reach back to its start. */
  previous?: number;
  trend: (number | null)[];
}

export interface SeriesData {
  type: "series";
  buckets: Bucket[];
  /** Commonest first. A value is null where there was nothing to measure. */
  lines: { name: string; values: (number | null)[] }[];
}

export interface TopData {
  type: "top";
  rows: { name: string; value: number; count: number }[];
  /** Of a count or a sum: what the values that are not listed add up to. */
  other?: number;
}

export interface HeatmapData {
  type: "heatmap";
  buckets: Bucket[];
  edges: number[];
  /** By bucket of time, then of value. */
  counts: number[][];
}

type Figures = NumberData | SeriesData | TopData | HeatmapData;
export type PanelData = Figures & { range: TimeRange; events: number };

type Compute = (
  reader: StoreReader,
  selection: Selection,
  spec: PanelSpec,
  zone: string,
) => Promise<Figures & { events: number }>;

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
  return reader.aggregate({
    ...selection,
    by,
    metrics: metric === "count" ? undefined : { value: metricOf(metric, fieldNamed(field!)) },
  });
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

const computeNumber: Compute = async (reader, { range, where }, spec, zone) => {
  const { dimension, buckets } = axisOf(reader, range, { zone, buckets: 40 });
  const before = { from: Math.max(0, 2 * range.from - range.to), to: range.from };
  const lengthMs = before.to - before.from;
  const aroundItsStart = { from: Math.max(0, before.from - lengthMs), to: Math.ceil(before.from + lengthMs / 20) };
  const [oldLogs, [whole], [earlier], points] = await Promise.all([
    reader.page({ range: aroundItsStart, where: ALWAYS, limit: 1 }),
    aggregateMetric(reader, { range, where }, spec),
    aggregateMetric(reader, { range: before, where }, spec),
    aggregateMetric(reader, { range, where }, spec, dimension!),
  ]);
  const previous = oldLogs.events.length ? valueOf(earlier, spec) : undefined;
  // Buckets that are cut short or still filling would look like a drop.
  const trend = valuesOver(buckets, points, spec).slice(1, -1);
  return { type: "number", events: whole?.count ?? 0, value: valueOf(whole, spec), previous, trend };
};

const computeSeries: Compute = async (reader, selection, spec, zone) => {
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

const computeTop: Compute = async (reader, { range, where }, spec) => {
  const by = fieldNamed(spec.by!);
  const selection = { range, where: allOf(where, exists(by)) };
  const [[whole], groups] = await Promise.all([
    aggregateMetric(reader, selection, spec),
    aggregateMetric(reader, selection, spec, {
      terms: by,
      size: spec.metric === "count" ? spec.size : MAX_RANKED_VALUES,
    }),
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
  const events = whole?.count ?? 0;
  const unlisted = isAdditive(spec.metric) && events > sumOf(rows, (row) => row.count);
  return {
    type: "top",
    events,
    rows,
    other: unlisted ? valueOf(whole, spec)! - sumOf(rows, (row) => row.value) : undefined,
  };
};

const computeHeatmap: Compute = async (reader, selection, spec, zone) => {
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

const COMPUTES = { number: computeNumber, series: computeSeries, top: computeTop, heatmap: computeHeatmap };

async function checkFields(reader: StoreReader, spec: PanelSpec): Promise<void> {
  const measured = needsField(spec) ? fieldNamed(spec.field!) : undefined;
  const numeric = spec.type === "heatmap" || spec.metric !== "distinct";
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

/** A panel's figures, under a dashboard's filter and time range. */
export async function readPanel(
  reader: StoreReader,
  spec: PanelSpec & { type: keyof typeof COMPUTES },
  question: SearchParams,
): Promise<PanelData> {
  const [filter, own] = await Promise.all([
    parseSelection(reader, question),
    parseSelection(reader, { q: spec.query, tz: question.tz }),
    checkFields(reader, spec),
  ]);
  const where = allOf(filter.where, own.where, needsField(spec) && exists(fieldNamed(spec.field!)));
  const range = await closedRange(reader, { range: filter.range, where });
  return { range, ...(await COMPUTES[spec.type](reader, { range, where }, spec, question.tz)) };
}
