import type { CoreField } from "@/lib/event/core-fields";
import { isCoreName, ownField, type Field } from "@/lib/event/fields";
import { FIELD_ALIASES, type FieldRole } from "@/lib/event/field-aliases";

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

/** Events keep these once, so their spellings must lead to the core field. */
const TEXT_FIELDS_BY_FACT: Partial<Record<FieldRole, CoreField>> = { message: "message", stack: "error.stack" };

export function coreFieldNamed(name: string): CoreField | undefined {
  const lower = name.toLowerCase();
  return isCoreName(name) ? name : isCoreName(lower) ? lower : ALIASES.get(lower);
}

export function textFieldSpelledAs(name: string): CoreField | undefined {
  const fact = FIELD_ALIASES.get(name)?.role;
  return fact && TEXT_FIELDS_BY_FACT[fact];
}

/** The field that a name stands for. */
export function fieldNamed(name: string): Field {
  return coreFieldNamed(name) ?? ownField(name);
}
