// How one column may hold a value, and how several spellings of one fact add up to a binding.
import type { Binding, BindingCase, IndexedField } from "../../plan/dataset";
import { ALL, and, exists, NONE, not, terms, or, type Query } from "../../plan/dsl";
import type { MappedField } from "../layouts";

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
  return {
    cases: cases.map(({ when, indexed }) => ({ when: and(condition, when), indexed })),
    unknown: and(condition, unknown),
  };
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

/** The documents whose value was too long for the column's keyword. */
export function ignoredAbove({ name, kind, exactPath }: MappedField): Query {
  if (kind === "text") return and(exists(name), not(exactPath ? exists(exactPath) : NONE));
  return kind === "keyword" ? terms("_ignored", [name]) : NONE;
}

function indexedFieldOf({ kind, exactPath, mapped }: MappedField, scale = 1): IndexedField | undefined {
  if (!exactPath) return undefined;
  if (kind === "number") return { type: "number", path: exactPath, mapped, scale };
  return kind === "text" || kind === "keyword" ? { type: "keyword", path: exactPath } : undefined;
}

/** The column's values as they are, of those that `valid` lets through. */
export function direct(column: MappedField, valid?: (path: string) => Query, scale?: number): Binding {
  const indexed = indexedFieldOf(column, scale);
  if (!indexed) return unknownWhen(exists(column.name));
  const path = column.exactPath!;
  const filled = indexed.type === "keyword" ? and(exists(path), not(terms(path, ["", "-"]))) : exists(path);
  return { cases: [{ when: valid ? valid(path) : filled, indexed }], unknown: ignoredAbove(column) };
}

/** A column with few values, each of which stands for another. One that is not `known` is read to be understood. */
export function coded(
  column: MappedField,
  known: string[],
  decode: (held: string) => string | number | undefined,
): Binding {
  const path = column.exactPath;
  if (!path || !indexedFieldOf(column)) return unknownWhen(exists(column.name));
  const held = [...new Set(known)].filter((value) => column.kind !== "number" || /^-?\d{1,9}$/.test(value));
  const values = new Map(
    held.flatMap((value) => (decode(value) === undefined ? [] : [[value, decode(value)!] as const])),
  );
  return {
    cases: [{ when: terms(path, [...values.keys()]), indexed: { type: "coded", path, values } }],
    unknown: and(exists(column.name), not(terms(path, held))),
  };
}
