// Builds bindings from other bindings.
import type { Binding, BindingCase } from "../../plan/dataset";
import { ALL, and, NONE, not, or, type Query } from "../../plan/dsl";

export const ABSENT: Binding = { cases: [], unknown: NONE };
export const UNKNOWN: Binding = { cases: [], unknown: ALL };
export const unknownWhen = (unknown: Query): Binding => ({ cases: [], unknown });
export const constant = (value: string, when = ALL): Binding => ({
  cases: [{ when, indexed: { type: "constant", value } }],
  unknown: NONE,
});
export const hasValue = ({ cases }: Binding): Query => or(...cases.map(({ when }) => when));
export const alsoUnknownWhen = (binding: Binding, unknown: Query): Binding => ({
  ...binding,
  unknown: or(binding.unknown, unknown),
});

export function onlyWhen(condition: Query, { cases, unknown }: Binding): Binding {
  const narrowed = cases.map(({ when, indexed }) => ({ when: and(condition, when), indexed }));
  return { cases: narrowed, unknown: and(condition, unknown) };
}

/** Each document takes its value from the first of these that has one. */
export function firstOf(...bindings: Binding[]): Binding {
  const cases: BindingCase[] = [];
  let [taken, unknown] = [NONE, NONE];
  for (const binding of bindings) {
    const rest = onlyWhen(not(taken), binding);
    cases.push(...rest.cases.filter(({ when }) => when !== NONE));
    unknown = or(unknown, rest.unknown);
    taken = or(taken, hasValue(binding));
  }
  return { cases, unknown };
}
