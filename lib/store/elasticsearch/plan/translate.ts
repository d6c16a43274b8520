// Translates conditions and time ranges into query DSL. See `Translation` for what happens where that cannot be exact.
import type { LogEvent } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { compileCondition, type Bounds, type Condition, type Leaf } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import { ALL_TIME, type TimeRange } from "@/lib/time/range";
import type { Selection } from "../../store";
import type { Binding, TimeField, Dataset, IndexedField, NumericField, Translation } from "./dataset";
import { ALL, and, wildcard, wildcardAnyCase, exists, NONE, not, terms, or, inRange, type Query } from "./dsl";

export type ValueLeaf = Exclude<Leaf, { op: "phrase" | "word" }>;

export const exactly = (query: Query): Translation => ({ definite: query, possible: query });
export const candidatesOnly = (possible: Query): Translation => ({ definite: NONE, possible });

/** The documents that Spoor has to parse to decide whether they match. */
export const undecidedOf = ({ definite, possible }: Translation): Query =>
  definite === possible ? NONE : and(possible, not(definite));

function combine(join: typeof and, parts: Translation[]): Translation {
  const definite = join(...parts.map((part) => part.definite));
  return parts.every((part) => part.definite === part.possible)
    ? exactly(definite)
    : { definite, possible: join(...parts.map(({ possible }) => possible)) };
}

const BOUND_NAMES = ["gt", "gte", "lt", "lte"] as const;
/** A longer wildcard or case-insensitive value compiles to an automaton that the cluster refuses. */
const MAX_MATCHED_LENGTH = 240;
const MAX_ANY_CASE_VALUES = 20;

export const isDate = ({ mapped }: NumericField): boolean => mapped.startsWith("date");
const maxValueOf = ({ mapped }: NumericField): number =>
  /^(?:integer|short|byte)$/.test(mapped) ? 2 ** 31 - 1 : mapped.startsWith("date") ? ALL_TIME.to : 9.2e18;

/** Converts a value from the event's unit to the index's. */
export const toIndexUnits = ({ scale }: NumericField, value: number): number =>
  scale === 1 ? value : Number((value / scale).toPrecision(15));

export function numericRange(indexed: NumericField, bounds: Bounds): Query {
  const [least, most] = [isDate(indexed) ? 0 : -maxValueOf(indexed), maxValueOf(indexed)];
  const kept: Bounds = {};
  for (const name of BOUND_NAMES) {
    if (bounds[name] === undefined) continue;
    const value = toIndexUnits(indexed, bounds[name]);
    // The cluster refuses a bound that the field's type cannot hold. Such a bound excludes all values or none.
    if (value >= least && value <= most) kept[name] = value;
    else if (value < least === name.startsWith("l")) return NONE;
  }
  if (!Object.keys(kept).length) return exists(indexed.path);
  if (!isDate(indexed)) return inRange(indexed.path, kept);
  // The upper bound is exclusive, so that a `date_nanos` field matches all of the last millisecond.
  const from = Math.max(Math.ceil(kept.gte ?? 0), Math.floor(kept.gt ?? -1) + 1);
  const to = Math.min(Math.ceil(kept.lt ?? most), Math.floor(kept.lte ?? most) + 1);
  return inRange(indexed.path, { gte: from, lt: to, format: "epoch_millis" });
}

function numberQuery(indexed: NumericField, leaf: ValueLeaf): Query | undefined {
  if (leaf.op === "range") return numericRange(indexed, leaf);
  if (leaf.op !== "equals") return undefined;
  // Long integers are sent as strings, so that 64-bit ids stay exact.
  const isLong = (value: string): boolean =>
    /^-?[1-9]\d{15,18}$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value);
  const longs = indexed.mapped.endsWith("long") ? leaf.values.filter(isLong) : [];
  const numbers = leaf.values
    .filter((value) => String(numberOf(value)) === value && !longs.includes(value))
    .map(Number);
  if (isDate(indexed)) return or(...numbers.map((value) => numericRange(indexed, { gte: value, lte: value })));
  const scaled = numbers.map((value) => toIndexUnits(indexed, value));
  const storable = scaled.filter((value) => Math.abs(value) <= maxValueOf(indexed));
  return or(terms(indexed.path, longs), terms(indexed.path, storable));
}

export function keywordQuery({ path, folded }: { path: string; folded?: string }, leaf: ValueLeaf): Query | undefined {
  if (leaf.op === "exists") return exists(path);
  if (leaf.op === "range") return undefined;
  if (leaf.op === "equals" && folded) return terms(folded, leaf.values);
  if (leaf.op === "pattern") {
    if (leaf.parts.join("*").length > MAX_MATCHED_LENGTH) return undefined;
    const lowerCase = leaf.parts.map((part) => part.toLowerCase());
    return folded ? wildcard(folded, lowerCase) : wildcardAnyCase(path, leaf.parts);
  }
  const few = leaf.values.length <= MAX_ANY_CASE_VALUES;
  if (few && leaf.values.every(({ length }) => length <= MAX_MATCHED_LENGTH)) {
    return or(...leaf.values.map((value) => wildcardAnyCase(path, [value])));
  }
  // Long lists come from earlier results, so their values are already in the case that the index has.
  return terms(path, [...new Set(leaf.values.flatMap((value) => [value, value.toLowerCase(), value.toUpperCase()]))]);
}

/** Undefined if the cluster cannot test the leaf on this kind of field. */
function leafQuery(indexed: IndexedField, leaf: ValueLeaf): Query | undefined {
  if (leaf.op === "exists") return ALL;
  if (indexed.type === "number") return numberQuery(indexed, leaf);
  if (indexed.type === "keyword") return keywordQuery(indexed, leaf);
  if (indexed.type === "prefixed") return undefined;
  const predicate = toPredicate({ ...leaf, field: ".value" });
  const passes = (value: string | number): boolean => predicate({ fields: { value } } as unknown as LogEvent);
  if (indexed.type === "constant") return passes(indexed.value) ? ALL : NONE;
  const codes = [...indexed.values].flatMap(([code, value]) => (passes(value) ? code : []));
  return terms(indexed.path, codes);
}

/** `prefilter` narrows the documents that the index cannot decide. It must match all those for which the leaf may hold. */
export function translateLeaf({ cases, unknown }: Binding, leaf: ValueLeaf, prefilter = ALL): Translation {
  const queries = cases.map(({ when, indexed }) => ({ when, query: leafQuery(indexed, leaf) }));
  const definite = and(not(unknown), or(...queries.map(({ when, query }) => query && and(when, query))));
  const undecided = or(unknown, ...queries.map(({ when, query }) => !query && when));
  return { definite, possible: undecided === NONE ? definite : or(definite, and(undecided, prefilter)) };
}

/** The values of the time field that the events of this range may have. */
export function indexedRange({ lagMs }: TimeField, { from, to }: TimeRange): TimeRange {
  return lagMs ? { from: from + lagMs.least, to: to + lagMs.most } : { from, to };
}

export const timeRangeQuery = (timeField: TimeField, { from, to }: TimeRange): Query =>
  numericRange(timeField, { gte: from, lt: to });

function translateRange(timeField: TimeField | undefined, range: TimeRange): Translation {
  if (range.from <= ALL_TIME.from && range.to >= ALL_TIME.to) return exactly(ALL);
  if (!timeField) return candidatesOnly(ALL);
  const possible = timeRangeQuery(timeField, indexedRange(timeField, range));
  if (!timeField.lagMs) return exactly(possible);
  const inner = { from: range.from + timeField.lagMs.most, to: range.to + timeField.lagMs.least };
  return { definite: inner.from < inner.to ? timeRangeQuery(timeField, inner) : NONE, possible };
}

export function translateCondition(dataset: Dataset, condition: Condition): Translation {
  return compileCondition<Translation>(condition, {
    and: (parts) => combine(and, parts),
    or: (parts) => combine(or, parts),
    not: ({ definite, possible }) =>
      definite === possible ? exactly(not(definite)) : { definite: not(possible), possible: not(definite) },
    leaf: (leaf) => dataset.translate(leaf),
  });
}

export function translateSelection(dataset: Dataset, { range, where }: Selection): Translation {
  return combine(and, [translateRange(dataset.timeField, range), translateCondition(dataset, where)]);
}

/** Decides whether a parsed event is in the selection, whatever query fetched it. */
export function selectionPredicate({ range, where }: Selection): (event: LogEvent) => boolean {
  const matches = toPredicate(where);
  return (event) => event.time >= range.from && event.time < range.to && matches(event);
}
