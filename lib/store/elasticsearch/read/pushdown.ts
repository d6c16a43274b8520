// Builds the `aggs` that the cluster computes for an aggregation, each with the function that reads its result.
import type { estypes } from "@elastic/elasticsearch";
import type { Field } from "@/lib/event/fields";
import { bucketIndex } from "@/lib/time/buckets";
import type { Aggregation, Dimension, Metric } from "../../store";
import * as results from "../connection/aggregates";
import type { Dataset, IndexedField, NumericField } from "../plan/dataset";
import { ALL, escapeRegexp, NONE, or, type Query } from "../plan/dsl";
import { isDate, toIndexUnits, translateCondition, undecidedOf } from "../plan/translate";
import { fieldOf, metricInputsOf, type Group } from "./groups";
import { sortOf } from "./search-after";

type Agg = estypes.AggregationsAggregationContainer;

/** A `filter` aggregation. `read` adds its bucket, with the results of its `aggs`, to a group. */
interface PlannedAgg {
  filter: Query;
  aggs?: Record<string, Agg>;
  read(bucket: results.Bucket, group: Group): void;
}

/** The aggregations at the top of a search, or inside each bucket of a dimension. */
interface PlannedAggs {
  aggs: Record<string, Agg>;
  read(aggregates: Record<string, results.Aggregate>, group: Group): void;
}

export interface Pushdown extends PlannedAggs {
  /** Several buckets may add to one group, as when the index holds a level both as `ERROR` and as 50. */
  mergesBuckets: boolean;
  /** The documents that these aggregations cannot account for. They have to be scanned. */
  unknown: Query;
}

type CaseAgg = Omit<PlannedAgg, "filter">;

/** Enough percentiles to merge a distribution with others. They are densest in the tail. */
const CURVE_RANKS = [
  ...Array.from({ length: 45 }, (_, i) => i * 2),
  ...Array.from({ length: 19 }, (_, i) => 90 + i / 2),
  ...[99.25, 99.5, 99.75, 99.9, 100],
];
const MAX_LISTED_TERMS = 3000;

function combineAggs(planned: PlannedAgg[]): PlannedAggs {
  return {
    aggs: Object.fromEntries(planned.map(({ filter, aggs }, i) => [`_${i}`, { filter, aggs }])),
    read(aggregates, group) {
      for (const [i, { read }] of planned.entries()) {
        const bucket = results.asFilter(aggregates[`_${i}`]);
        if (bucket?.doc_count) read(bucket, group);
      }
    },
  };
}

function termsAgg(indexed: Exclude<IndexedField, { type: "constant" }>, size: number): Agg {
  if (indexed.type === "coded") return { terms: { field: indexed.path, size: Math.max(1, indexed.values.size) } };
  const include = indexed.type === "prefixed" ? `${escapeRegexp(indexed.prefix)}.*` : undefined;
  return { terms: { field: indexed.path, size, shard_size: size * 3 + 200, include } };
}

/** Uses a date histogram where it can, because that leaves out empty buckets and so stays under `search.max_buckets`. */
function edgesAgg(indexed: NumericField, edges: number[]): Agg {
  const [field, first, step] = [indexed.path, edges[0]!, edges[1]! - edges[0]!];
  const even = indexed.scale === 1 && edges.every((edge, i) => Number.isInteger(edge) && edge === first + i * step);
  if (even && isDate(indexed))
    return { date_histogram: { field, fixed_interval: `${step}ms`, offset: `${first % step}ms`, min_doc_count: 1 } };
  const bounds = edges.map((edge) => toIndexUnits(indexed, edge));
  return { range: { field, ranges: bounds.slice(1).map((to, i) => ({ key: String(i), from: bounds[i], to })) } };
}

class Planner {
  readonly unknown: Query[] = [];
  mergesBuckets = false;

  constructor(
    private readonly dataset: Dataset,
    private readonly request: Aggregation,
    private readonly merged: boolean,
    private readonly precisionThreshold: number,
  ) {}

  /** Plans the dimension at this depth with those inside it. The metrics are inside the last one. */
  plan(depth: number): PlannedAggs {
    const dimension = this.request.by?.[depth];
    if (!dimension) return combineAggs(this.metrics());
    const inner = this.plan(depth + 1);
    return combineAggs(this.eachCase(fieldOf(dimension), (indexed) => this.groupBy(dimension, indexed, inner)));
  }

  /** Plans an aggregation for each case of the field's binding. A case that gets no plan is scanned instead. */
  private eachCase(field: Field, plan: (indexed: IndexedField) => CaseAgg | undefined): PlannedAgg[] {
    const { cases, unknown } = this.dataset.bindingOf(field);
    this.unknown.push(unknown);
    this.mergesBuckets ||= cases.length > 1 || cases[0]?.indexed.type === "coded";
    return cases.flatMap(({ when, indexed }) => {
      const planned = plan(indexed);
      if (!planned) this.unknown.push(when);
      return planned && when !== NONE ? { ...planned, filter: when } : [];
    });
  }

  /** The event's value for the key of a terms bucket. */
  private valueOf(indexed: IndexedField, key: unknown): string {
    if (indexed.type === "coded") return String(indexed.values.get(String(key)));
    if (indexed.type === "prefixed") return String(key).slice(indexed.prefix.length);
    if (indexed.type === "number" && (indexed.mapped === "float" || indexed.scale !== 1))
      return String(Number((Number(key) * indexed.scale).toPrecision(7)));
    return this.dataset.redact(String(key));
  }

  private groupBy(dimension: Dimension, indexed: IndexedField, inner: PlannedAggs): CaseAgg | undefined {
    const addBucket = (bucket: results.Bucket, group: Group, key: string | number): void => {
      if (!bucket.doc_count || key === -1) return;
      group.child(key).count += bucket.doc_count;
      inner.read(bucket, group.child(key));
    };
    const withBuckets = (agg: Agg, keyOf: (key: unknown) => string | number): CaseAgg => ({
      aggs: { groups: { ...agg, aggs: inner.aggs } },
      read: ({ groups }, group) => results.bucketsOf(groups).forEach((one) => addBucket(one, group, keyOf(one.key))),
    });
    if ("buckets" in dimension) {
      if (indexed.type !== "number" || dimension.edges.length < 2) return undefined;
      const agg = edgesAgg(indexed, dimension.edges);
      return withBuckets(agg, (key) => (agg.range ? Number(key) : bucketIndex(dimension.edges, Number(key))));
    }
    if (indexed.type === "constant")
      return { aggs: inner.aggs, read: (bucket, group) => addBucket(bucket, group, indexed.value) };
    // The commonest values overall need not be the commonest in this part, so a part that is merged lists more.
    const size = this.merged ? dimension.size * 2 + 50 : dimension.size;
    return withBuckets(termsAgg(indexed, size), (key) => this.valueOf(indexed, key));
  }

  private metrics(): PlannedAgg[] {
    const { dataset, request } = this;
    const { counts, numbers, distincts } = metricInputsOf(request);
    const planned = counts.map(({ name, where }): PlannedAgg => {
      const translation = translateCondition(dataset, where);
      this.unknown.push(undecidedOf(translation));
      return { filter: translation.definite, read: (bucket, group) => group.addToCount(name, bucket.doc_count) };
    });
    for (const field of numbers) planned.push(...this.eachCase(field, (indexed) => this.stats(field, indexed)));
    for (const field of distincts) planned.push(...this.eachCase(field, (indexed) => this.distinct(field, indexed)));
    if (request.sample) {
      planned.push({
        filter: ALL,
        aggs: { newest: { top_hits: { size: 1, sort: sortOf({ dataset, newestFirst: true }) } } },
        read: ({ newest }, group) =>
          results.asTopHits(newest)?.hits.hits.forEach((hit) => group.offerSample(dataset.parse(hit))),
      });
    }
    return planned;
  }

  private stats(field: Field, indexed: IndexedField): CaseAgg | undefined {
    if (indexed.type !== "number") return undefined;
    const aggs: CaseAgg["aggs"] = { stats: { stats: { field: indexed.path } } };
    const ranks = Object.values<Metric>(this.request.metrics ?? {}).flatMap((metric) =>
      metric.op === "percentile" && metric.field === field ? metric.rank : [],
    );
    if (ranks.length) {
      const percents = [...new Set([...ranks, ...(this.merged ? CURVE_RANKS : [])])].sort((a, b) => a - b);
      aggs.curve = { percentiles: { field: indexed.path, percents, keyed: false, tdigest: { compression: 300 } } };
    }
    const scaled = (value: unknown): number => Number(value) * indexed.scale;
    // An event's time is in whole milliseconds.
    const extreme = (value: unknown): number => (field === "time" ? Math.floor(scaled(value)) : scaled(value));
    const read: CaseAgg["read"] = (bucket, group) => {
      const { count = 0, min, max, sum } = results.asStats(bucket.stats) ?? {};
      const curve = results.percentilesOf(bucket.curve).map(({ key, value }) => ({ rank: key, value: scaled(value) }));
      group.numbersOf(field).parts.push({ count, min: extreme(min), max: extreme(max), sum: scaled(sum), curve });
    };
    return { aggs, read };
  }

  private distinct(field: Field, indexed: IndexedField): CaseAgg {
    if (indexed.type === "constant") return { read: (_, group) => group.distinctOf(field).add(indexed.value) };
    const countable = indexed.type === "keyword" || indexed.type === "number";
    // Listing the values shows which of them several parts share, but ids are too many to list for every group.
    const sizePerGroup = this.merged && field !== "traceId" && field !== "spanId" ? 50 : 1;
    const size = countable && this.request.by?.length ? sizePerGroup : MAX_LISTED_TERMS;
    const aggs: CaseAgg["aggs"] = { listed: termsAgg(indexed, size) };
    if (countable)
      aggs.counted = { cardinality: { field: indexed.path, precision_threshold: this.precisionThreshold } };
    const read: CaseAgg["read"] = ({ listed, counted }, group) => {
      const values = results.bucketsOf(listed).map(({ key }) => this.valueOf(indexed, key));
      // `cardinality` is an estimate, but there is at least one more value than a list that overflowed.
      const estimate = countable ? Math.max(size + 1, results.asCardinality(counted)?.value ?? 0) : undefined;
      group.distinctOf(field).addPart(values, results.asTerms(listed)?.sum_other_doc_count ? estimate : values.length);
    };
    return { aggs, read };
  }
}

/** `merged` says that other results will be added to the same groups, which calls for more terms and percentiles. */
export function planPushdown(dataset: Dataset, request: Aggregation, merged: boolean, precision: number): Pushdown {
  const planner = new Planner(dataset, request, merged, precision);
  return { ...planner.plan(0), mergesBuckets: planner.mergesBuckets, unknown: or(...planner.unknown) };
}
