import type { Fields, Scalar } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { parseLevel } from "@/lib/event/levels";
import { HTTP_METHODS } from "@/lib/event/http";
import type { FieldRole, AliasTable } from "@/lib/event/field-aliases";
import { parseTime } from "@/lib/time/parse";
import { isPlaceholder, isTracingId } from "../extract/ids";

export interface RoleMatch {
  /** The field that held it. */
  name: string;
  bare: string;
  rank: number;
  value: Scalar;
}

export type RoleMatches = Partial<Record<FieldRole, RoleMatch>>;

export const DURATION_WITH_UNIT = /^(\d+(?:\.\d+)?) ?(s|ms|us|µs|ns)$/;

const isText = (value: Scalar): value is string => typeof value === "string";
const isCount = (value: Scalar): boolean => (numberOf(value) ?? -1) >= 0;
const isId = (value: Scalar): boolean => typeof value !== "boolean" && String(value).length <= 256;
const isTracing = (value: Scalar, name: string): boolean => isId(value) && isTracingId(value, name);

/** Names such as `status` and `path` have other uses, so the value must look the part too. */
const VALIDATORS: Partial<Record<FieldRole, (value: Scalar, name: string) => boolean>> = {
  time: (value) => parseTime(value, "utc") !== undefined,
  level: (value) => parseLevel(value) !== undefined,
  service: (value) => isText(value) && value.length <= 200,
  host: (value) => isText(value) && value.length <= 256,
  message: () => true,
  requestId: (value) => isId(value) && !isPlaceholder(value),
  traceId: isTracing,
  spanId: isTracing,
  parentSpanId: isTracing,
  // A method in lower case could be any word, unless the protocol follows.
  requestLine: (value) =>
    isText(value) &&
    /^(?:[A-Z][A-Za-z-]{2,19} (?:[/*]|https?:\/\/|[\w.-]{1,255}:\d)|[a-z]{3,20} \/\S* HTTP\/\d)/.test(value),
  method: (value) => isText(value) && HTTP_METHODS.has(value.toUpperCase()),
  path: (value) => isText(value) && /^(?:\/|https?:\/\/)/i.test(value),
  route: (value) => isText(value) && value.startsWith("/"),
  status: (value) => /^[1-5]\d\d$/.test(String(value)),
  duration: (value) => isCount(value) || (isText(value) && DURATION_WITH_UNIT.test(value)),
  begin: isCount,
  end: isCount,
  seq: isCount,
  stack: (value) => isText(value) && value.length > 0,
  errorType: isText,
  errorMessage: isText,
  upstreamAddress: () => true,
};

/** Finds each fact under its most trusted spelling. */
export function matchRoles(fields: Fields, aliases: AliasTable): RoleMatches {
  const roles: RoleMatches = {};
  for (const name in fields) {
    const alias = aliases.get(name);
    if (!alias || (roles[alias.role]?.rank ?? Infinity) <= alias.rank) continue;
    const held = fields[name]!;
    const value = !Array.isArray(held) ? held : alias.role === "stack" ? held.join("\n") : held[0];
    if (value === undefined || value === "" || value === "-" || !(VALIDATORS[alias.role] ?? isId)(value, name))
      continue;
    roles[alias.role] = { name, bare: alias.baseName, rank: alias.rank, value };
  }
  return roles;
}

export function textOf(found: RoleMatch | undefined): string | undefined {
  return found && String(found.value);
}
