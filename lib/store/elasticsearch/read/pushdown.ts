// The part of an aggregation that the cluster computes. Each piece makes its DSL, and reads its answer into a group.
import type { Field } from "@/lib/event/fields";
import { bucketIndex } from "@/lib/time/buckets";
import type { Aggregation, Dimension, Metric } from "../../store";
import type { Aggregate } from "../connection/searcher";
import type { Dataset, IndexedField, NumericField } from "../plan/dataset";
import { escapeRegexp, NONE, or, type Query } from "../plan/dsl";
import { undecidedOf, toIndexUnits, isDate, translateCondition } from "../plan/translate";
import { metricInputsOf, type Group } from "./groups";
import { sortOf } from "./search-after";

interface PlannedAgg {
  dsl: object;
  read(answer: Aggregate, group: Group): void;
}

interface PlannedAggs {
  aggs: Record<string, object>;
  read(answer: Aggregate, group: Group): void;
}

export interface Pushdown extends PlannedAggs {
  /** Several of its buckets may add to one group. */
  forks: boolean;
  /** The documents that it cannot account for. */
  unknown: Query;
}

/** Enough points of a distribution to mix it with others, closest where the tail is. */
const CURVE_RANKS = [
  ...Array.from({ length: 45 }, (_, i) => i * 2),
  ...Array.from({ length: 19 }, (_, i) => 90 + i / 2),
  ...[99.25, 99.5, 99.75, 99.9, 100],
];
const MAX_LISTED_TERMS = 3000;

function combineAggs(pieces: PlannedAgg[]): PlannedAggs {
  return {
    aggs: Object.fromEntries(pieces.map(({ dsl }, i) => [`_${i}`, dsl])),
    read: (answer, group) => pieces.forEach((piece, i) => piece.read(answer[`_${i}`] ?? {}, group)),
  };
}

function filtered(filter: Query, pieces: PlannedAgg[]): PlannedAgg {
  const { aggs, read } = combineAggs(pieces);
  return { dsl: { filter, aggs }, read: (answer, group) => void (answer.doc_count && read(answer, group)) };
}

function termsOf(indexed: Exclude<IndexedField, { type: "constant" }>, size: number): object {
  if (indexed.type === "coded") return { field: indexed.path, size: Math.max(1, indexed.values.size) };
  const include = indexed.type === "prefixed" ? `${escapeRegexp(indexed.prefix)}.*` : undefined;
  return { field: indexed.path, size, shard_size: size * 3 + 200, include };
}

function bucketsOf(indexed: NumericField, edges: number[]): { dsl: object; keyOf(bucket: Aggregate): number } {
  const [first, step] = [edges[0]!, edges[1]! - edges[0]!];
  const even = indexed.scale === 1 && edges.every((edge, i) => Number.isInteger(edge) && edge === first + i * step);
  // A histogram leaves empty buckets out, and so stays under the cluster's cap on buckets.
  if (even && isDate(indexed)) {
    const dsl = {
      date_histogram: {
        field: indexed.path,
        fixed_interval: `${step}ms`,
        offset: `${first % step}ms`,
        min_doc_count: 1,
      },
    };
    return { dsl, keyOf: ({ key }) => bucketIndex(edges, Number(key)) };
  }
  const ranges = edges
    .slice(1)
    .map((to, i) => ({ key: String(i), from: toIndexUnits(indexed, edges[i]!), to: toIndexUnits(indexed, to) }));
  return { dsl: { range: { field: indexed.path, ranges } }, keyOf: ({ key }) => Number(key) };
}

class Planner {
  readonly unknown: Query[] = [];
  forks = false;

  constructor(
    private readonly dataset: Dataset,
    private readonly request: Aggregation,
    /** Other parts may add to the same groups. */
    private readonly mixed: boolean,
    /** The cluster estimates distinct counts above this. */
    private readonly exactUpTo: number,
  ) {}

  level(index: number): PlannedAgg[] {
    const dimension = this.request.by?.[index];
    if (!dimension) return this.metrics();
    const inner = combineAggs(this.level(index + 1));
    const field = "terms" in dimension ? dimension.terms : dimension.buckets;
    return this.eachCase(field, (indexed) => this.split(dimension, indexed, inner));
  }

  /** Where `plan` gives nothing for a holder, its documents are read instead. */
  private eachCase(field: Field, plan: (indexed: IndexedField) => PlannedAgg[] | undefined): PlannedAgg[] {
    const { cases, unknown } = this.dataset.bindingOf(field);
    this.unknown.push(unknown);
    this.forks ||= cases.length > 1 || cases[0]?.indexed.type === "coded";
    return cases.flatMap(({ when, indexed }) => {
      const pieces = plan(indexed);
      if (!pieces) this.unknown.push(when);
      return pieces && when !== NONE ? filtered(when, pieces) : [];
    });
  }

  private keyOf(indexed: IndexedField, { key }: Aggregate): string {
    if (indexed.type === "coded") return String(indexed.values.get(String(key)));
    if (indexed.type === "prefixed") return String(key).slice(indexed.prefix.length);
    if (indexed.type !== "number") return this.dataset.redact(String(key));
    const rounded = indexed.mapped === "float" || indexed.scale !== 1;
    return rounded ? String(Number((Number(key) * indexed.scale).toPrecision(7))) : this.dataset.redact(String(key));
  }

  private split(dimension: Dimension, indexed: IndexedField, inner: PlannedAggs): PlannedAgg[] | undefined {
    const enter = (bucket: Aggregate, group: Group, key: string | number): void => {
      if (!bucket.doc_count || key === -1) return;
      group.child(key).count += bucket.doc_count;
      inner.read(bucket, group.child(key));
    };
    const piece = (dsl: object, keyOf: (bucket: Aggregate) => string | number): PlannedAgg[] => [
      {
        dsl: { ...dsl, aggs: inner.aggs },
        read: ({ buckets = [] }, group) => buckets.forEach((bucket) => enter(bucket, group, keyOf(bucket))),
      },
    ];
    if ("buckets" in dimension) {
      if (indexed.type !== "number" || dimension.edges.length < 2) return undefined;
      const { dsl, keyOf } = bucketsOf(indexed, dimension.edges);
      return piece(dsl, keyOf);
    }
    if (indexed.type === "constant") {
      return [
        {
          dsl: { filter: { match_all: {} }, aggs: inner.aggs },
          read: (answer, group) => enter(answer, group, indexed.value),
        },
      ];
    }
    // A value that is commonest overall need not be so in this part.
    const size = this.mixed ? dimension.size * 2 + 50 : dimension.size;
    return piece({ terms: termsOf(indexed, size) }, (bucket) => this.keyOf(indexed, bucket));
  }

  private metrics(): PlannedAgg[] {
    const { dataset, request } = this;
    const { counts, numbers, distincts } = metricInputsOf(request);
    const pieces = counts.map(({ name, where }): PlannedAgg => {
      const verdict = translateCondition(dataset, where);
      this.unknown.push(undecidedOf(verdict));
      const read: PlannedAgg["read"] = (answer, group) =>
        void (group.counts[name] = (group.counts[name] ?? 0) + (answer.doc_count ?? 0));
      return { dsl: { filter: verdict.definite }, read };
    });
    for (const field of numbers) {
      pieces.push(
        ...this.eachCase(field, (indexed) => (indexed.type === "number" ? this.summary(field, indexed) : undefined)),
      );
    }
    for (const field of distincts) pieces.push(...this.eachCase(field, (indexed) => this.distinct(field, indexed)));
    if (request.sample) {
      pieces.push({
        dsl: { top_hits: { size: 1, sort: sortOf({ dataset, newestFirst: true }) } },
        read: ({ hits }, group) => hits?.hits.forEach((hit) => group.offer(dataset.parse(hit))),
      });
    }
    return pieces;
  }

  private summary(field: Field, { path, scale }: NumericField): PlannedAgg[] {
    const scaled = (value: number | null | undefined): number => Number(value) * scale;
    const whole = field === "time" ? Math.floor : Number;
    const stats: PlannedAgg = {
      dsl: { stats: { field: path } },
      read: ({ count = 0, min, max, sum }, group) =>
        void group
          .numbersOf(field)
          .parts.push({ count, min: whole(scaled(min)), max: whole(scaled(max)), sum: scaled(sum) }),
    };
    const metrics = Object.values<Metric>(this.request.metrics ?? {});
    const ranks = metrics.flatMap((metric) =>
      metric.op === "percentile" && metric.field === field ? metric.rank : [],
    );
    if (!ranks.length) return [stats];
    const percents = [...new Set([...ranks, ...(this.mixed ? CURVE_RANKS : [])])].sort((a, b) => a - b);
    const curve: PlannedAgg = {
      dsl: { percentiles: { field: path, percents, keyed: false, tdigest: { compression: 300 } } },
      read: ({ values = [] }, group) =>
        void (group.numbersOf(field).parts.at(-1)!.curve = values.map(({ key, value }) => [key, scaled(value)])),
    };
    return [stats, curve];
  }

  private distinct(field: Field, indexed: IndexedField): PlannedAgg[] {
    if (indexed.type === "constant") {
      return [
        {
          dsl: { filter: { match_all: {} } },
          read: (_, group) => void group.distinctOf(field).add(indexed.value),
        },
      ];
    }
    const countable = indexed.type === "keyword" || indexed.type === "number";
    // The values themselves tell which ones several parts share, but there are too many ids to list for each group.
    const few = this.mixed && field !== "traceId" && field !== "spanId" ? 50 : 1;
    const size = !countable || !this.request.by?.length ? MAX_LISTED_TERMS : few;
    const aggs = {
      _listed: { terms: termsOf(indexed, size) },
      ...(countable && { _counted: { cardinality: { field: indexed.path, precision_threshold: this.exactUpTo } } }),
    };
    const read: PlannedAgg["read"] = ({ _listed: listed, _counted: counted }, group) => {
      const values = (listed?.buckets ?? []).map((bucket) => this.keyOf(indexed, bucket));
      const count = counted && Math.max(size + 1, counted.value ?? 0);
      group.distinctOf(field).addPart(values, listed?.sum_other_doc_count ? count : values.length);
    };
    return [{ dsl: { filter: { match_all: {} }, aggs }, read }];
  }
}

export function planPushdown(dataset: Dataset, request: Aggregation, mixed: boolean, exactUpTo: number): Pushdown {
  const planner = new Planner(dataset, request, mixed, exactUpTo);
  return { ...combineAggs(planner.level(0)), forks: planner.forks, unknown: or(...planner.unknown) };
}
