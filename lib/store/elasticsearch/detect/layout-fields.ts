import type { AliasTable, FieldRole } from "@/lib/event/field-aliases";
import { LINE_FIELDS } from "@/lib/formats/wrappers/document";
import { groupBy } from "@/lib/util/collections";
import { and, exists, matchPhrase, NONE, not, or, terms, wildcardAnyCase, type Query } from "../plan/dsl";
import type { Layout, MappedField } from "./layouts";

/** A layout's mapped fields, looked up by role or by name. */
export class LayoutFields {
  private readonly byRole: Map<FieldRole, MappedField[]>;

  constructor(
    readonly layout: Layout,
    aliases: AliasTable,
  ) {
    const aliased = [...layout.fields.values()].filter(({ name }) => aliases.has(name));
    aliased.sort((a, b) => aliases.get(a.name)!.rank - aliases.get(b.name)!.rank);
    this.byRole = groupBy(aliased, ({ name }) => aliases.get(name)?.role);
  }

  /** The fields whose names are aliases of these roles, most trusted first. */
  withRole(...roles: FieldRole[]): MappedField[] {
    return roles.flatMap((role) => this.byRole.get(role) ?? []);
  }

  named(...names: (string | undefined)[]): MappedField[] {
    return names.flatMap((name) => this.layout.fields.get(name ?? "") ?? []);
  }

  /** The fields in which a shipper on Kubernetes names the pod. */
  get pods(): MappedField[] {
    return this.withRole("host").filter(({ name }) => name.includes("pod"));
  }

  /** The fields in which a shipper may have put a whole line. */
  get lines(): MappedField[] {
    return this.named(...LINE_FIELDS).filter(isTextual);
  }

  hasRole(...roles: FieldRole[]): Query {
    return anyExists(this.withRole(...roles));
  }

  /** Matches the documents that have all the fields of one of these lists. */
  hasMarkers(markers: string[][]): Query {
    return or(...markers.map((names) => and(...names.map((name) => anyExists(this.named(name))))));
  }

  messageContains(phrases: string[]): Query {
    const contains = ({ name, kind }: MappedField): Query[] =>
      phrases.map((text) => (kind === "text" ? matchPhrase(name, text) : wildcardAnyCase(name, ["", text, ""])));
    return or(...this.withRole("message").filter(isTextual).flatMap(contains));
  }
}

export const isTextual = ({ kind }: MappedField): boolean => kind === "text" || kind === "keyword";
export const isInteger = ({ mapped }: MappedField): boolean => /long|integer|short|byte/.test(mapped);
export const anyExists = (fields: MappedField[]): Query => or(...fields.map(({ name }) => exists(name)));

/** Matches the documents whose value was longer than the keyword's `ignore_above`, and so was not indexed whole. */
export function ignoredAbove({ name, kind, exactPath }: MappedField): Query {
  if (kind === "text") return and(exists(name), not(exactPath ? exists(exactPath) : NONE));
  return kind === "keyword" ? terms("_ignored", [name]) : NONE;
}
