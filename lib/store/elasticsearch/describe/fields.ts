import { listOf } from "@/lib/util/collections";
import { isOnlyCore } from "@/lib/event/fields";
import type { FieldInfo } from "../../store";
import { SILENT_CALL, type Searcher } from "../connection/searcher";
import type { LogIndices } from "../catalog/catalog";
import type { DetectedLayout } from "../detect/detect";
import { ownFieldsOf } from "../own/dataset";

const CACHE_TTL_MS = 10_000;

const typeOf = (numeric: boolean): FieldInfo["type"] => (numeric ? "number" : "keyword");

/** Sampled events also have the fields of lines that the index holds unparsed. */
function sampledFields({ documents }: DetectedLayout): FieldInfo[] {
  return documents.flatMap(({ event }) =>
    Object.entries(event.fields).map(([name, held]) => ({ name, type: typeOf(typeof listOf(held)[0] === "number") })),
  );
}

function mappedFields({ layout, documents }: DetectedLayout): FieldInfo[] {
  // An event holds these as its message and stack, and not again.
  const moved = new Set(
    documents.flatMap(({ roles: facts, wrapped }) => [facts.message?.name, facts.stack?.name, wrapped?.field]),
  );
  const columns = [...layout.fields.values()].filter(({ name }) => !moved.has(name) && !isOnlyCore(name));
  return columns.map(({ name, kind }) => ({ name, type: typeOf(kind === "number") }));
}

/** The own fields of all that is read, those in use first. */
export class FieldList {
  private kept: { at: number; fields: Promise<FieldInfo[]> } | undefined;
  private readonly foreign = new WeakMap<DetectedLayout, FieldInfo[][]>();

  constructor(private readonly searcher: Searcher) {}

  async of({ examined, datasets }: LogIndices): Promise<FieldInfo[]> {
    const detected = examined.flatMap((one) => one.detected);
    if (!this.kept || Date.now() - this.kept.at > CACHE_TTL_MS) {
      const others = new Set(detected.flatMap(({ parts }) => parts.map(({ dataset }) => dataset)));
      const lists = datasets
        .filter((dataset) => !others.has(dataset))
        .map((dataset) => ownFieldsOf(this.searcher, dataset, SILENT_CALL));
      this.kept = { at: Date.now(), fields: Promise.all(lists).then((all) => all.flat()) };
      this.kept.fields.catch(() => this.forget());
    }
    const lists = detected.map((one) => this.listsOf(one));
    return withoutRepeats([
      ...(await this.kept.fields),
      ...lists.flatMap(([sampled]) => sampled!),
      ...lists.flatMap(([, mapped]) => mapped!),
    ]);
  }

  forget(): void {
    this.kept = undefined;
  }

  private listsOf(detected: DetectedLayout): FieldInfo[][] {
    if (!this.foreign.has(detected))
      this.foreign.set(detected, [withoutRepeats(sampledFields(detected)), mappedFields(detected)]);
    return this.foreign.get(detected)!;
  }
}

function withoutRepeats(fields: FieldInfo[]): FieldInfo[] {
  const byName = new Map<string, FieldInfo>();
  for (const field of fields) if (!byName.has(field.name)) byName.set(field.name, field);
  return [...byName.values()];
}
