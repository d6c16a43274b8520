// The names and types of the own fields in indices that Spoor did not write.
import { isOnlyCore } from "@/lib/event/fields";
import { listOf } from "@/lib/util/collections";
import type { FieldInfo } from "../../store";
import type { DetectedLayout } from "../detect/detect";

const infoOf = (name: string, numeric: boolean): FieldInfo => ({ name, type: numeric ? "number" : "keyword" });

/** Keeps the first field of each name. */
export function distinctFields(fields: FieldInfo[]): FieldInfo[] {
  const byName = new Map<string, FieldInfo>();
  for (const field of fields) if (!byName.has(field.name)) byName.set(field.name, field);
  return [...byName.values()];
}

/** The fields of the sampled events. They include those inside unparsed lines, which no mapping lists. */
export function sampledFieldsOf({ documents }: DetectedLayout): FieldInfo[] {
  const entries = documents.flatMap(({ event }) => Object.entries(event.fields));
  return distinctFields(entries.map(([name, value]) => infoOf(name, typeof listOf(value)[0] === "number")));
}

export function mappedFieldsOf({ layout, documents }: DetectedLayout): FieldInfo[] {
  // Parsing moves these into the event's message and stack, so they are not own fields.
  const moved = new Set(
    documents.flatMap(({ sources, wrapped }) => [sources.message?.name, sources["error.stack"]?.name, wrapped?.field]),
  );
  const own = [...layout.fields.values()].filter(({ name }) => !moved.has(name) && !isOnlyCore(name));
  return own.map(({ name, kind }) => infoOf(name, kind === "number"));
}
