import type { FieldRole, AliasTable } from "@/lib/event/field-aliases";
import { LINE_FIELDS } from "@/lib/formats/wrappers/document";
import { exists, or, type Query } from "../plan/dsl";
import type { MappedField, Layout } from "./layouts";

/** A layout's columns, looked up by what they may mean. */
export class LayoutFields {
  private readonly byFact = new Map<FieldRole, MappedField[]>();

  constructor(
    readonly layout: Layout,
    readonly spellings: AliasTable,
  ) {
    const spelled = [...layout.columns.values()].flatMap((column) => {
      const spelling = spellings.get(column.name);
      return spelling ? { column, ...spelling } : [];
    });
    for (const { column, fact } of spelled.sort((a, b) => a.rank - b.rank))
      this.byFact.set(fact, [...this.spelled(fact), column]);
  }

  /** The columns that may hold these facts, most trusted first. */
  spelled(...facts: FieldRole[]): MappedField[] {
    return facts.flatMap((fact) => this.byFact.get(fact) ?? []);
  }

  named(...names: (string | undefined)[]): MappedField[] {
    return names.flatMap((name) => this.layout.columns.get(name ?? "") ?? []);
  }

  /** Where a shipper on Kubernetes names the pod. */
  get pods(): MappedField[] {
    return this.spelled("host").filter(({ name }) => name.includes("pod"));
  }

  /** Where a shipper may have put a whole line. */
  get lines(): MappedField[] {
    return this.named(...LINE_FIELDS).filter(isTextual);
  }
}

export const isTextual = ({ kind }: MappedField): boolean => kind === "text" || kind === "keyword";
export const anyExists = (columns: MappedField[]): Query => or(...columns.map(({ name }) => exists(name)));
