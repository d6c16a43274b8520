import { CORE_NAMES } from "@/lib/event/core-fields";
import type { Scalar } from "@/lib/event/event";
import { valuesOf } from "@/lib/event/fields";
import type { EventView } from "@/lib/event/view-schema";
import { coreFieldNamed, fieldNamed } from "@/lib/query/field-names";
import { listOf } from "@/lib/util/collections";

/** An event's values for a field name, as a query or a column spells it. */
export function valuesNamed(event: EventView, name: string): Scalar[] {
  const field = fieldNamed(name);
  return field === "time" ? [event.time] : valuesOf({ ...event, time: 0, raw: "" }, field);
}

export interface EventField {
  name: string;
  values: Scalar[];
}

const CORE_ORDER = [...new Set(["message", "traceId", "user", ...CORE_NAMES.filter((name) => name !== "id"), "id"])];

/** The fields that an event has. An own field is left out if it has the name and the value of a core field. */
export function fieldsOf(event: EventView): { core: EventField[]; own: EventField[] } {
  const core = CORE_ORDER.map((name) => ({ name, values: valuesNamed(event, name) }));
  const own = Object.entries(event.fields).map(([name, value]) => ({ name, values: listOf(value) }));
  return {
    core: core.filter(({ values }) => values.length),
    own: own.filter(({ name, values }) => !coreFieldNamed(name) || String(values) !== String(valuesNamed(event, name))),
  };
}
