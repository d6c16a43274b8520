import type { TextField } from "@/lib/event/core-fields";
import type { Field } from "@/lib/event/fields";

export interface Bounds {
  gt?: number;
  gte?: number;
  lt?: number;
  lte?: number;
}

/** What stores are asked. Matching ignores case, in values and in the names of own fields. */
export type Condition = { op: "and" | "or"; of: Condition[] } | { op: "not"; of: Condition } | Leaf;

export type Leaf =
  /** These words, next to each other; in the whole line when there is no field. See `toWords`. */
  | { op: "phrase"; field?: TextField; words: string[]; text: string }
  /** One word that fits these parts with anything between them. */
  | { op: "word"; field?: TextField; parts: string[] }
  /** The whole value is one of these. */
  | { op: "equals"; field: Field; values: string[] }
  /** The whole value fits these parts with anything between them. */
  | { op: "pattern"; field: Field; parts: string[] }
  | ({ op: "range"; field: Field } & Bounds)
  | { op: "exists"; field: Field };

export const ALWAYS: Condition = { op: "and", of: [] };
export const NEVER: Condition = { op: "or", of: [] };

function combine(op: "and" | "or", conditions: (Condition | undefined | false)[]): Condition {
  const of = conditions.flatMap((item) => (!item ? [] : item.op === op ? item.of : [item]));
  return of.length === 1 ? of[0]! : { op, of };
}

export const allOf = (...conditions: (Condition | undefined | false)[]): Condition => combine("and", conditions);
export const anyOf = (...conditions: (Condition | undefined | false)[]): Condition => combine("or", conditions);
export const not = (of: Condition): Condition => ({ op: "not", of });
export const exists = (field: Field): Condition => ({ op: "exists", field });
export const between = (field: Field, bounds: Bounds): Condition => ({ op: "range", field, ...bounds });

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

/** Compiles a condition from its leaves up. */
export function compileCondition<T>(condition: Condition, folding: ConditionCompiler<T>): T {
  switch (condition.op) {
    case "and":
    case "or":
      return folding[condition.op](condition.of.map((part) => compileCondition(part, folding)));
    case "not":
      return folding.not(compileCondition(condition.of, folding));
    default:
      return folding.leaf(condition);
  }
}
