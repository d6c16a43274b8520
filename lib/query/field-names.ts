import type { CoreField } from "@/lib/event/core-fields";
import { FIELD_ALIASES, type FieldRole } from "@/lib/event/field-aliases";
import { isCoreName, ownField, type Field } from "@/lib/event/fields";

/** Other names that a query may use for a core field, in lower case. */
const ALIASES = new Map<string, CoreField>([
  ["requestid", "traceId"],
  ["traceid", "traceId"],
  ["spanid", "spanId"],
  ["durationms", "durationMs"],
  ["correlationid", "correlationId"],
  ["@timestamp", "time"],
  ["http.method", "method"],
  ["http.path", "path"],
  ["http.route", "route"],
  ["http.status", "status"],
  // The ECS names under which Spoor writes to a cluster.
  ["log.level", "level"],
  ["service.name", "service"],
  ["trace.id", "traceId"],
  ["http.request.method", "method"],
  ["http.response.status_code", "status"],
]);

/** A message or a stack is not kept again as an own field, so a name such as `msg` must find the core field. */
const TEXT_FIELDS_BY_ROLE: Partial<Record<FieldRole, CoreField>> = { message: "message", stack: "error.stack" };

export function coreFieldNamed(name: string): CoreField | undefined {
  const lower = name.toLowerCase();
  return isCoreName(name) ? name : isCoreName(lower) ? lower : ALIASES.get(lower);
}

export function textFieldSpelledAs(name: string): CoreField | undefined {
  const role = FIELD_ALIASES.get(name)?.role;
  return role && TEXT_FIELDS_BY_ROLE[role];
}

/** The field that a name in a query, a column or a sort refers to: a core field, or else an own field. */
export function fieldNamed(name: string): Field {
  return coreFieldNamed(name) ?? ownField(name);
}
