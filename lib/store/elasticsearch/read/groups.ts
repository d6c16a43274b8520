import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { valuesOf, type Field } from "@/lib/event/fields";
import { bucketIndex } from "@/lib/time/buckets";
import { toPredicate, type Predicate } from "@/lib/query/evaluate";
import type { Aggregation, Dimension, Metric, AggregateRow } from "../../store";
import { DistinctValues, NumberStats } from "./metrics";

type Key = string | number;

function entry<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

/** The events that share the keys of some first dimensions. Only the innermost groups are measured. */
export class Group {
  count = 0;
  sample: LogEvent | undefined;
  readonly children = new Map<Key, Group>();
  /** For each `count` metric, by name. */
  readonly counts: Record<string, number> = {};
  private readonly numbers = new Map<Field, NumberStats>();
  private readonly distincts = new Map<Field, DistinctValues>();

  child(key: Key): Group {
    return entry(this.children, key, () => new Group());
  }

  numbersOf(field: Field): NumberStats {
    return entry(this.numbers, field, () => new NumberStats());
  }

  distinctOf(field: Field): DistinctValues {
    return entry(this.distincts, field, () => new DistinctValues());
  }

  /** Those of this group and of all within it. */
  allDistincts(): DistinctValues[] {
    return [...this.distincts.values(), ...[...this.children.values()].flatMap((child) => child.allDistincts())];
  }

  offer(event: LogEvent): void {
    if (!this.sample || oldestFirst(this.sample, event) < 0) this.sample = event;
  }
}

/** An aggregation's metrics, by what has to be gathered for them. */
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

/** Gives the function that counts an event that was read into its groups. */
export function eventAdder(root: Group, request: Aggregation): (event: LogEvent) => void {
  const { by = [] } = request;
  const { counts, numbers, distincts } = metricInputsOf(request);
  const tests = counts.map(({ name, where }): [string, Predicate] => [name, toPredicate(where)]);
  function add(group: Group, event: LogEvent, level: number): void {
    group.count++;
    const dimension = by[level];
    if (dimension) return keysOf(event, dimension).forEach((key) => add(group.child(key), event, level + 1));
    for (const [name, holds] of tests) if (holds(event)) group.counts[name] = (group.counts[name] ?? 0) + 1;
    for (const field of numbers) {
      const value = numberOf(valuesOf(event, field)[0]);
      if (value !== undefined) group.numbersOf(field).values.push(value);
    }
    for (const field of distincts) {
      const [value] = valuesOf(event, field);
      if (value !== undefined) group.distinctOf(field).add(String(value));
    }
    if (request.sample) group.offer(event);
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
