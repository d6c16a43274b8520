import type { TextField } from "@/lib/event/core-fields";
import type { Field } from "@/lib/event/fields";

export interface Bounds {
  gt?: number;
  gte?: number;
  lt?: number;
  lte?: number;
}

/** The filter that every store takes. Matching ignores case, in values and in the names of own fields. */
export type Condition = { op: "and" | "or"; of: Condition[] } | { op: "not"; of: Condition } | Leaf;

export type Leaf =
  /** Adjacent `words` (see `toWords`), in the field or else anywhere in the event. `text` is them as typed. */
  | { op: "phrase"; field?: TextField; words: string[]; text: string }
  /** A single word matches a wildcard pattern. `parts` is the text between the stars: `a*` is `["a", ""]`. */
  | { op: "word"; field?: TextField; parts: string[] }
  /** The field's whole value is one of `values`. */
  | { op: "equals"; field: Field; values: string[] }
  /** The field's whole value matches a wildcard pattern, with `parts` as above. */
  | { op: "pattern"; field: Field; parts: string[] }
  | ({ op: "range"; field: Field } & Bounds)
  | { op: "exists"; field: Field };

export const ALWAYS: Condition = { op: "and", of: [] };
export const NEVER: Condition = { op: "or", of: [] };

function combine(op: "and" | "or", conditions: (Condition | undefined | false)[]): Condition {
  const of = conditions.flatMap((item) => (!item ? [] : item.op === op ? item.of : [item]));
  return of.length === 1 ? of[0]! : { op, of };
}

// Both skip `false` and `undefined`, so that a caller can write `allOf(a, flag && b)`.
export const allOf = (...conditions: (Condition | undefined | false)[]): Condition => combine("and", conditions);
export const anyOf = (...conditions: (Condition | undefined | false)[]): Condition => combine("or", conditions);
export const not = (of: Condition): Condition => ({ op: "not", of });
export const exists = (field: Field): Condition => ({ op: "exists", field });
export const between = (field: Field, bounds: Bounds): Condition => ({ op: "range", field, ...bounds });

export const contains = (field: Field, text: string): Condition => ({ op: "pattern", field, parts: ["", text, ""] });

export function equals(field: Field, ...values: string[]): Condition {
  return values.length ? { op: "equals", field, values } : NEVER;
}

export function withinBounds(value: number, { gt, gte, lt, lte }: Bounds): boolean {
  return (
    value > (gt ?? -Infinity) && value >= (gte ?? -Infinity) && value < (lt ?? Infinity) && value <= (lte ?? Infinity)
  );
}

export interface ConditionCompiler<T> {
  and(parts: T[]): T;
  or(parts: T[]): T;
  not(part: T): T;
  leaf(leaf: Leaf): T;
}

/** Translates a condition from its leaves up, as into SQL, the query DSL or a predicate. */
export function compileCondition<T>(condition: Condition, compiler: ConditionCompiler<T>): T {
  switch (condition.op) {
    case "and":
    case "or":
      return compiler[condition.op](condition.of.map((part) => compileCondition(part, compiler)));
    case "not":
      return compiler.not(compileCondition(condition.of, compiler));
    default:
      return compiler.leaf(condition);
  }
}
