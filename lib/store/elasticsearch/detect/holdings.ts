// How one column may hold a value, and how several spellings of one fact add up to a binding.
import type { Binding, Case, Holder } from "../plan/dataset";
import { ALL, and, has, NONE, not, oneOf, or, type Query } from "../plan/dsl";
import type { Column } from "./layouts";

export const NOWHERE: Binding = { cases: [], unsure: NONE };
export const UNKNOWN: Binding = { cases: [], unsure: ALL };
export const unsureOf = (unsure: Query): Binding => ({ cases: [], unsure });
export const constant = (value: string, when = ALL): Binding => ({
  cases: [{ when, holder: { type: "constant", value } }],
  unsure: NONE,
});
export const whenAny = ({ cases }: Binding): Query => or(...cases.map(({ when }) => when));
export const doubting = (binding: Binding, unsure: Query): Binding => ({
  ...binding,
  unsure: or(binding.unsure, unsure),
});

export function onlyWhen(condition: Query, { cases, unsure }: Binding): Binding {
  return {
    cases: cases.map(({ when, holder }) => ({ when: and(condition, when), holder })),
    unsure: and(condition, unsure),
  };
}

/** Each document takes its value from the first of these that has one. */
export function firstOf(...bindings: Binding[]): Binding {
  const cases: Case[] = [];
  let [taken, unsure] = [NONE, NONE];
  for (const binding of bindings) {
    const rest = onlyWhen(not(taken), binding);
    cases.push(...rest.cases.filter(({ when }) => when !== NONE));
    unsure = or(unsure, rest.unsure);
    taken = or(taken, whenAny(binding));
  }
  return { cases, unsure };
}

/** The documents whose value was too long for the column's keyword. */
export function overlong({ name, kind, exact }: Column): Query {
  if (kind === "text") return and(has(name), not(exact ? has(exact) : NONE));
  return kind === "keyword" ? oneOf("_ignored", [name]) : NONE;
}

function holderOf({ kind, exact, mapped }: Column, scale = 1): Holder | undefined {
  if (!exact) return undefined;
  if (kind === "number") return { type: "number", path: exact, mapped, scale };
  return kind === "text" || kind === "keyword" ? { type: "keyword", path: exact } : undefined;
}

/** The column's values as they are, of those that `valid` lets through. */
export function asItIs(column: Column, valid?: (path: string) => Query, scale?: number): Binding {
  const holder = holderOf(column, scale);
  if (!holder) return unsureOf(has(column.name));
  const path = column.exact!;
  const filled = holder.type === "keyword" ? and(has(path), not(oneOf(path, ["", "-"]))) : has(path);
  return { cases: [{ when: valid ? valid(path) : filled, holder }], unsure: overlong(column) };
}

/** A column with few values, each of which stands for another. One that is not `known` is read to be understood. */
export function coded(column: Column, known: string[], decode: (held: string) => string | number | undefined): Binding {
  const path = column.exact;
  if (!path || !holderOf(column)) return unsureOf(has(column.name));
  const held = [...new Set(known)].filter((value) => column.kind !== "number" || /^-?\d{1,9}$/.test(value));
  const values = new Map(
    held.flatMap((value) => (decode(value) === undefined ? [] : [[value, decode(value)!] as const])),
  );
  return {
    cases: [{ when: oneOf(path, [...values.keys()]), holder: { type: "coded", path, values } }],
    unsure: and(has(column.name), not(oneOf(path, held))),
  };
}
