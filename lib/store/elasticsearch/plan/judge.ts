// Turns conditions into what the cluster can tell of them.
import type { LogEvent } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { fold, type Bounds, type Condition, type Leaf } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import { ALL_TIME, type TimeRange } from "@/lib/query/time-range";
import type { Selection } from "../../store";
import type { Binding, Clock, Dataset, Holder, NumberHolder, Verdict } from "./dataset";
import { ALL, and, fits, fitsAnyCase, has, NONE, not, oneOf, or, within, type Query } from "./dsl";

export type ValueLeaf = Exclude<Leaf, { op: "phrase" | "word" }>;

export const exactly = (query: Query): Verdict => ({ sure: query, may: query });
export const perhaps = (may: Query): Verdict => ({ sure: NONE, may });

/** The documents that must be read to know. */
export const doubtOf = ({ sure, may }: Verdict): Query => (sure === may ? NONE : and(may, not(sure)));

function combine(join: typeof and, parts: Verdict[]): Verdict {
  const sure = join(...parts.map((part) => part.sure));
  return parts.every((part) => part.sure === part.may)
    ? exactly(sure)
    : { sure, may: join(...parts.map(({ may }) => may)) };
}

const BOUND_NAMES = ["gt", "gte", "lt", "lte"] as const;
/** Longer values make automata that a cluster refuses. */
const MAX_MATCHED_LENGTH = 240;
const MAX_ANY_CASE_VALUES = 20;

export const isDate = ({ mapped }: NumberHolder): boolean => mapped.startsWith("date");
const largestIn = ({ mapped }: NumberHolder): number =>
  /^(?:integer|short|byte)$/.test(mapped) ? 2 ** 31 - 1 : mapped.startsWith("date") ? ALL_TIME.to : 9.2e18;

/** A value of the event, in the units of the index. */
export const inUnitsOf = ({ scale }: NumberHolder, value: number): number =>
  scale === 1 ? value : Number((value / scale).toPrecision(15));

export function rangeOf(holder: NumberHolder, bounds: Bounds): Query {
  const [least, most] = [isDate(holder) ? 0 : -largestIn(holder), largestIn(holder)];
  const kept: Bounds = {};
  for (const name of BOUND_NAMES) {
    if (bounds[name] === undefined) continue;
    const value = inUnitsOf(holder, bounds[name]);
    // A cluster refuses a bound that the field's type cannot hold.
    if (value >= least && value <= most) kept[name] = value;
    else if (value < least === name.startsWith("l")) return NONE;
  }
  if (!Object.keys(kept).length) return has(holder.path);
  if (!isDate(holder)) return within(holder.path, kept);
  // Whole milliseconds with an open end, so that the nanoseconds within the last one count.
  const from = Math.max(Math.ceil(kept.gte ?? 0), Math.floor(kept.gt ?? -1) + 1);
  const to = Math.min(Math.ceil(kept.lt ?? most), Math.floor(kept.lte ?? most) + 1);
  return within(holder.path, { gte: from, lt: to, format: "epoch_millis" });
}

function numberTest(holder: NumberHolder, leaf: ValueLeaf): Query | undefined {
  if (leaf.op === "range") return rangeOf(holder, leaf);
  if (leaf.op !== "equals") return undefined;
  // Digits go to the cluster as they are, so that 64-bit ids stay exact.
  const isLong = (value: string): boolean =>
    /^-?[1-9]\d{15,18}$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value);
  const longs = holder.mapped.endsWith("long") ? leaf.values.filter(isLong) : [];
  const numbers = leaf.values
    .filter((value) => String(numberOf(value)) === value && !longs.includes(value))
    .map(Number);
  if (isDate(holder)) return or(...numbers.map((value) => rangeOf(holder, { gte: value, lte: value })));
  const held = numbers.map((value) => inUnitsOf(holder, value)).filter((value) => Math.abs(value) <= largestIn(holder));
  return or(oneOf(holder.path, longs), oneOf(holder.path, held));
}

export function keywordTest({ path, folded }: { path: string; folded?: string }, leaf: ValueLeaf): Query | undefined {
  if (leaf.op === "exists") return has(path);
  if (leaf.op === "range") return undefined;
  if (leaf.op === "equals" && folded) return oneOf(folded, leaf.values);
  if (leaf.op === "pattern") {
    if (leaf.parts.join("*").length > MAX_MATCHED_LENGTH) return undefined;
    return folded
      ? fits(
          folded,
          leaf.parts.map((part) => part.toLowerCase()),
        )
      : fitsAnyCase(path, leaf.parts);
  }
  const few = leaf.values.length <= MAX_ANY_CASE_VALUES;
  if (few && leaf.values.every(({ length }) => length <= MAX_MATCHED_LENGTH)) {
    return or(...leaf.values.map((value) => fitsAnyCase(path, [value])));
  }
  // Long lists are made of values that the store gave, in their own case.
  return oneOf(path, [...new Set(leaf.values.flatMap((value) => [value, value.toLowerCase(), value.toUpperCase()]))]);
}

/** Undefined where the cluster cannot make this test on such a holder. */
function testOf(holder: Holder, leaf: ValueLeaf): Query | undefined {
  if (leaf.op === "exists") return ALL;
  if (holder.type === "number") return numberTest(holder, leaf);
  if (holder.type === "keyword") return keywordTest(holder, leaf);
  if (holder.type === "prefixed") return undefined;
  const predicate = toPredicate({ ...leaf, field: ".value" });
  const passes = (value: string | number): boolean => predicate({ fields: { value } } as unknown as LogEvent);
  if (holder.type === "constant") return passes(holder.value) ? ALL : NONE;
  return oneOf(
    holder.path,
    [...holder.values].flatMap(([held, value]) => (passes(value) ? held : [])),
  );
}

/** `sieve` lets through every unsure document for which the leaf may hold. */
export function judgeBinding({ cases, unsure }: Binding, leaf: ValueLeaf, sieve = ALL): Verdict {
  const tests = cases.map(({ when, holder }) => ({ when, test: testOf(holder, leaf) }));
  const sure = and(not(unsure), or(...tests.map(({ when, test }) => test && and(when, test))));
  const untested = or(unsure, ...tests.map(({ when, test }) => !test && when));
  return { sure, may: untested === NONE ? sure : or(sure, and(untested, sieve)) };
}

/** The times on the clock at which lines of this range may lie. */
export function clockRange({ lagMs }: Clock, { from, to }: TimeRange): TimeRange {
  return lagMs ? { from: from + lagMs.least, to: to + lagMs.most } : { from, to };
}

export const onClock = (clock: Clock, { from, to }: TimeRange): Query => rangeOf(clock, { gte: from, lt: to });

function judgeRange(clock: Clock | undefined, range: TimeRange): Verdict {
  if (range.from <= ALL_TIME.from && range.to >= ALL_TIME.to) return exactly(ALL);
  if (!clock) return perhaps(ALL);
  const may = onClock(clock, clockRange(clock, range));
  if (!clock.lagMs) return exactly(may);
  const inner = { from: range.from + clock.lagMs.most, to: range.to + clock.lagMs.least };
  return { sure: inner.from < inner.to ? onClock(clock, inner) : NONE, may };
}

export function judgeCondition(dataset: Dataset, condition: Condition): Verdict {
  return fold<Verdict>(condition, {
    and: (parts) => combine(and, parts),
    or: (parts) => combine(or, parts),
    not: ({ sure, may }) => (sure === may ? exactly(not(sure)) : { sure: not(may), may: not(sure) }),
    leaf: (leaf) => dataset.judge(leaf),
  });
}

export function judgeSelection(dataset: Dataset, { range, where }: Selection): Verdict {
  return combine(and, [judgeRange(dataset.clock, range), judgeCondition(dataset, where)]);
}

/** The last word on a document that was read. */
export function toTest({ range, where }: Selection): (event: LogEvent) => boolean {
  const holds = toPredicate(where);
  return (event) => event.time >= range.from && event.time < range.to && holds(event);
}
