import type { FieldRole, AliasTable } from "@/lib/event/field-aliases";
import { LINE_FIELDS } from "@/lib/formats/wrappers/document";
import { exists, or, type Query } from "../plan/dsl";
import type { MappedField, Layout } from "./layouts";

/** A layout's columns, looked up by what they may mean. */
export class LayoutFields {
  private readonly byFact = new Map<FieldRole, MappedField[]>();

  constructor(
    readonly layout: Layout,
    readonly aliases: AliasTable,
  ) {
    const spelled = [...layout.fields.values()].flatMap((column) => {
      const alias = aliases.get(column.name);
      return alias ? { column, ...alias } : [];
    });
    for (const { column, role } of spelled.sort((a, b) => a.rank - b.rank))
      this.byFact.set(role, [...this.withRole(role), column]);
  }

  /** The columns that may hold these facts, most trusted first. */
  withRole(...roles: FieldRole[]): MappedField[] {
    return roles.flatMap((role) => this.byFact.get(role) ?? []);
  }

  named(...names: (string | undefined)[]): MappedField[] {
    return names.flatMap((name) => this.layout.fields.get(name ?? "") ?? []);
  }

  /** Where a shipper on Kubernetes names the pod. */
  get pods(): MappedField[] {
    return this.withRole("host").filter(({ name }) => name.includes("pod"));
  }

  /** Where a shipper may have put a whole line. */
  get lines(): MappedField[] {
    return this.named(...LINE_FIELDS).filter(isTextual);
  }
}

export const isTextual = ({ kind }: MappedField): boolean => kind === "text" || kind === "keyword";
export const anyExists = (columns: MappedField[]): Query => or(...columns.map(({ name }) => exists(name)));
