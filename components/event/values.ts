import type { Scalar } from "@/lib/event/event";
import { CORE_FIELDS } from "@/lib/event/core-fields";
import { listOf } from "@/lib/util/collections";
import { valuesOf } from "@/lib/event/fields";
import type { EventView } from "@/lib/event/view-schema";
import { coreFieldNamed, fieldNamed } from "@/lib/query/field-names";

/** The values that a name in a query or a column stands for. */
export function valuesNamed(event: EventView, name: string): Scalar[] {
  const field = fieldNamed(name);
  return field === "time" ? [event.time] : valuesOf({ ...event, time: 0, raw: "" }, field);
}

export interface EventField {
  name: string;
  values: Scalar[];
}

const FIRST_FIELDS = ["message", "traceId", "user"];

/** The event's core fields, then its own, less those that only repeat a core one under the same name. */
export function fieldsOf(event: EventView): { core: EventField[]; own: EventField[] } {
  const core = [...new Set([...FIRST_FIELDS, ...Object.keys(CORE_FIELDS).filter((name) => name !== "id"), "id"])].map(
    (name) => ({ name, values: valuesNamed(event, name) }),
  );
  const own = Object.entries(event.fields).map(([name, value]) => ({ name, values: listOf(value) }));
  return {
    core: core.filter(({ values }) => values.length),
    own: own.filter(({ name, values }) => !coreFieldNamed(name) || String(values) !== String(valuesNamed(event, name))),
  };
}
