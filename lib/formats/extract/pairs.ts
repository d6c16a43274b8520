import { COPIED_FIELDS } from "@/lib/event/core-fields";
import type { Fields } from "@/lib/event/event";
import { flatten } from "@/lib/event/flatten";
import { parseJsonObject } from "@/lib/util/json";
import { FIELD_ALIASES, type FieldRole } from "@/lib/event/field-aliases";
import { extractTracingIds, requestIdIn } from "./ids";

const MAX_SEARCHED_LENGTH = 4000;
const MAX_PAIRS = 30;
const PAIR = /(?<![\w.?&/%=-])([A-Za-z_][\w.-]{0,59})=(?:"([^"]{0,500})"|([^\s,;"\])}[]{1,200})(?![^\s,;\])}]))/g;
const NAMES_AN_ID = /(?:trace|span|req|request)[-_. ]?id/i;
/** Roles that a message may fill. The others may not, since `host=` or `version=` there is often about another service. */
const TRUSTED_ROLES = new Set<FieldRole>([
  ...(["requestId", "traceId", "spanId", "parentSpanId", "traceparent", "seq"] as const),
  ...COPIED_FIELDS.filter((field) => field !== "version" && field !== "pid"),
]);

/** Sets a field unless it is set already. An empty value and `-` mean that the value is absent. */
export function setOnce(fields: Fields, name: string, value: Fields[string] | undefined): void {
  if (value !== undefined && value !== "" && value !== "-" && !(name in fields)) fields[name] = value;
}

/** Names the groups of a match, in order. */
export function fieldsOfGroups(names: string[], groups: (string | undefined)[]): Fields {
  const fields: Fields = {};
  names.forEach((name, index) => setOnce(fields, name, groups[index]));
  return fields;
}

export function hasRole(fields: Fields, ...roles: FieldRole[]): boolean {
  return Object.keys(fields).some((name) => roles.some((role) => FIELD_ALIASES.get(name)?.role === role));
}

/** Adds the fields that a message holds: a JSON object at its end, `key=value` pairs, and the ids that it names. */
export function extractFields(fields: Fields, message: string): void {
  const start = message.endsWith("}") ? message.indexOf('{"') : -1;
  const object = start < 0 ? undefined : parseJsonObject(message.slice(start));
  const add = (name: string, value: Fields[string] | undefined): void => {
    const role = FIELD_ALIASES.get(name)?.role;
    const isTrusted =
      !role || TRUSTED_ROLES.has(role) || (object && (role === "stack" || (role === "time" && name === "timestamp")));
    if (isTrusted) setOnce(fields, name, value);
  };
  if (object) return Object.entries(flatten(object)).forEach(([name, value]) => add(name, value));
  const text = message.slice(0, MAX_SEARCHED_LENGTH);
  if (text.includes("=")) {
    for (const [, name, quoted, bare] of [...text.matchAll(PAIR)].slice(0, MAX_PAIRS))
      add(name!, quoted ?? bare!.replace(/\.$/, ""));
  }
  if (!NAMES_AN_ID.test(text)) return;
  extractTracingIds(text, fields);
  if (!hasRole(fields, "requestId")) setOnce(fields, "requestId", requestIdIn(text));
}
