// Binds the values of one mapped field, or of the mapped fields of one role.
import type { FieldRole } from "@/lib/event/field-aliases";
import type { Binding, IndexedField } from "../../plan/dataset";
import { and, exists, not, terms, type Query } from "../../plan/dsl";
import { ignoredAbove, isTextual } from "../layout-fields";
import type { MappedField } from "../layouts";
import type { PartSample } from "../parts";
import { firstOf, unknownWhen } from "./combine";

const comparablePathOf = (field: MappedField): string | undefined =>
  field.kind === "number" || isTextual(field) ? field.exactPath : undefined;

/** Binds a field's values as they are stored. `isValid` picks the documents in which the value counts. */
export function direct(field: MappedField, isValid?: (path: string) => Query, scale = 1): Binding {
  const path = comparablePathOf(field);
  if (!path) return unknownWhen(exists(field.name));
  const isNumber = field.kind === "number";
  const indexed: IndexedField = isNumber
    ? { type: "number", path, mapped: field.mapped, scale }
    : { type: "keyword", path };
  const when = isValid?.(path) ?? and(exists(path), !isNumber && not(terms(path, ["", "-"])));
  return { cases: [{ when, indexed }], unknown: ignoredAbove(field) };
}

/** Binds a field whose values stand for others, as level 50 does for error. A value not in `known` needs parsing. */
export function coded(
  field: MappedField,
  known: string[],
  decode: (stored: string) => string | number | undefined,
): Binding {
  const path = comparablePathOf(field);
  if (!path) return unknownWhen(exists(field.name));
  const codes = known.filter((code) => field.kind !== "number" || /^-?\d{1,9}$/.test(code));
  const values = new Map(codes.flatMap((code) => (decode(code) === undefined ? [] : [[code, decode(code)!]])));
  const when = terms(path, [...values.keys()]);
  const unknown = and(exists(field.name), not(terms(path, codes)));
  return { cases: [{ when, indexed: { type: "coded", path, values } }], unknown };
}

/** The `usual` values of a field, and those that the sample shows it to have. */
export function knownValues({ values, documents }: PartSample, { name }: MappedField, usual: string[] = []): string[] {
  const sampled = documents.flatMap(({ stored }) => stored[name] ?? []).map(String);
  return [...new Set([...usual, ...(values.get(name) ?? []), ...sampled])];
}

/** Binds a role's fields in the normaliser's order. A field that no sampled document has cannot be verified, so it is parsed. */
export function bindRole(sample: PartSample, role: FieldRole, bind: (field: MappedField) => Binding = direct): Binding {
  const isSampled = ({ name }: MappedField): boolean => sample.documents.some(({ stored }) => name in stored);
  const fields = sample.mapping.withRole(role);
  return firstOf(...fields.map((field) => (isSampled(field) ? bind(field) : unknownWhen(exists(field.name)))));
}
