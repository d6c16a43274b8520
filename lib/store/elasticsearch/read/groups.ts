// The tree of groups that an aggregation builds, with a level for each dimension.
import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { valuesOf, type Field } from "@/lib/event/fields";
import { bucketIndex } from "@/lib/time/buckets";
import { toPredicate } from "@/lib/query/evaluate";
import type { Aggregation, Dimension, Metric, AggregateRow } from "../../store";
import { DistinctValues, NumberStats } from "./metrics";

type Key = string | number;

function getOrCreate<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

/** The events that have the same key in each dimension down to this one. Only the innermost groups hold metrics. */
export class Group {
  count = 0;
  sample: LogEvent | undefined;
  readonly children = new Map<Key, Group>();
  /** The value of each `count` metric, by its name. */
  readonly counts: Record<string, number> = {};
  private readonly numbers = new Map<Field, NumberStats>();
  private readonly distincts = new Map<Field, DistinctValues>();

  child(key: Key): Group {
    return getOrCreate(this.children, key, () => new Group());
  }

  numbersOf(field: Field): NumberStats {
    return getOrCreate(this.numbers, field, () => new NumberStats());
  }

  distinctOf(field: Field): DistinctValues {
    return getOrCreate(this.distincts, field, () => new DistinctValues());
  }

  /** The distinct values of this group and of every group inside it. */
  allDistincts(): DistinctValues[] {
    return [...this.distincts.values(), ...[...this.children.values()].flatMap((child) => child.allDistincts())];
  }

  addToCount(name: string, amount: number): void {
    this.counts[name] = (this.counts[name] ?? 0) + amount;
  }

  /** Keeps the newest event that it is offered. */
  offerSample(event: LogEvent): void {
    if (!this.sample || oldestFirst(this.sample, event) < 0) this.sample = event;
  }
}

export const fieldOf = (dimension: Dimension): Field => ("terms" in dimension ? dimension.terms : dimension.buckets);

/** What the metrics need: the conditions to count, the fields to take numbers from, and those to take distinct values from. */
export function metricInputsOf({ metrics = {} }: Aggregation) {
  const all = Object.entries<Metric>(metrics);
  const fields = (wanted: (metric: Metric) => boolean): Field[] => [
    ...new Set(all.flatMap(([, metric]) => (metric.op !== "count" && wanted(metric) ? metric.field : []))),
  ];
  return {
    counts: all.flatMap(([name, metric]) => (metric.op === "count" ? { name, where: metric.where } : [])),
    numbers: fields(({ op }) => op !== "distinct"),
    distincts: fields(({ op }) => op === "distinct"),
  };
}

function keysOf(event: LogEvent, dimension: Dimension): Key[] {
  if ("buckets" in dimension) {
    const index = bucketIndex(dimension.edges, numberOf(valuesOf(event, dimension.buckets)[0]) ?? NaN);
    return index < 0 ? [] : [index];
  }
  const keys = valuesOf(event, dimension.terms).map(String);
  return keys.length > 1 ? [...new Set(keys)] : keys;
}

/** Makes the function that adds a scanned event to its groups. */
export function eventAdder(root: Group, request: Aggregation): (event: LogEvent) => void {
  const { by = [] } = request;
  const { counts, numbers, distincts } = metricInputsOf(request);
  const tests = counts.map(({ name, where }) => ({ name, matches: toPredicate(where) }));
  function add(group: Group, event: LogEvent, depth: number): void {
    group.count++;
    const dimension = by[depth];
    if (dimension) return keysOf(event, dimension).forEach((key) => add(group.child(key), event, depth + 1));
    for (const { name, matches } of tests) if (matches(event)) group.addToCount(name, 1);
    for (const field of numbers) {
      const value = numberOf(valuesOf(event, field)[0]);
      if (value !== undefined) group.numbersOf(field).values.push(value);
    }
    for (const field of distincts) {
      const [value] = valuesOf(event, field);
      if (value !== undefined) group.distinctOf(field).add(String(value));
    }
    if (request.sample) group.offerSample(event);
  }
  return (event) => add(root, event, 0);
}

function valueOf(group: Group, name: string, metric: Metric): number | undefined {
  if (metric.op === "count") return group.counts[name] ?? 0;
  return metric.op === "distinct" ? group.distinctOf(metric.field).size : group.numbersOf(metric.field).measure(metric);
}

export function rowsOf<Name extends string>(
  group: Group,
  request: Aggregation<Name>,
  keys: Key[] = [],
): AggregateRow<Name>[] {
  const dimension = request.by?.[keys.length];
  if (dimension) {
    const commonest = [...group.children].sort(
      ([a, first], [b, second]) => second.count - first.count || (a < b ? -1 : 1),
    );
    return commonest
      .slice(0, "terms" in dimension ? dimension.size : undefined)
      .flatMap(([key, child]) => rowsOf(child, request, [...keys, key]));
  }
  const metrics = Object.entries<Metric>(request.metrics ?? {});
  const values = Object.fromEntries(metrics.map(([name, metric]) => [name, valueOf(group, name, metric)]));
  return [
    {
      keys,
      count: group.count,
      values: values as AggregateRow<Name>["values"],
      ...(group.sample && { sample: group.sample }),
    },
  ];
}
