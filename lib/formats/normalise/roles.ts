import { COPIED_FIELDS, CORE_FIELDS, type CoreField, type CoreFieldRow } from "@/lib/event/core-fields";
import type { Fields, Scalar } from "@/lib/event/event";
import type { AliasTable, DurationUnit, FieldRole } from "@/lib/event/field-aliases";
import { HTTP_METHODS } from "@/lib/event/http";
import { parseLevel } from "@/lib/event/levels";
import { parseTime } from "@/lib/time/parse";
import { numberOf } from "@/lib/util/numbers";
import { isPlaceholder, isTracingId } from "../extract/ids";

/** The source field that fed a core field. */
export interface FieldSource {
  name: string;
  value: Scalar;
  /** For a duration, the unit that `value` was taken to be in. `unitAssumed` means that the line gave no hint of it. */
  unit?: DurationUnit;
  unitAssumed?: boolean;
}

/** A core field has no entry where its value was computed, or cut from a longer text. */
export type FieldSources = Partial<Record<CoreField, FieldSource>>;

export interface RoleMatch extends FieldSource {
  baseName: string;
  rank: number;
}

export type RoleMatches = Partial<Record<FieldRole, RoleMatch>>;

export const DURATION_WITH_UNIT = /^(\d+(?:\.\d+)?) ?(s|ms|us|µs|ns)$/;
/** A method in lower case could be any word, so it counts only where the protocol follows. */
const REQUEST_LINE = /^(?:[A-Z][A-Za-z-]{2,19} (?:[/*]|https?:\/\/|[\w.-]{1,255}:\d)|[a-z]{3,20} \/\S* HTTP\/\d)/;

export const parseStatus = (value: Scalar): number | undefined =>
  /^[1-5]\d\d$/.test(String(value)) ? Number(value) : undefined;
export const parseMethod = (text: string): string | undefined =>
  HTTP_METHODS.has(text.toUpperCase()) ? text.toUpperCase() : undefined;

type Validator = (value: Scalar, name: string) => boolean;

const isText = (value: Scalar): value is string => typeof value === "string";
const isCount = (value: Scalar): boolean => (numberOf(value) ?? -1) >= 0;
const isKeyword = (value: Scalar): boolean => typeof value !== "boolean" && String(value).length <= 256;
const isTracing: Validator = (value, name) => isKeyword(value) && isTracingId(value, name);

function validatorOf({ type, values }: CoreFieldRow): Validator {
  if (values) return (value) => values.includes(String(value));
  return type === "number" ? (value) => numberOf(value) !== undefined : type === "text" ? isText : isKeyword;
}

/** Names such as `status` and `path` have other uses, so the value must fit the role too. The default is `isKeyword`. */
const VALIDATORS: Partial<Record<FieldRole, Validator>> = {
  time: (value) => parseTime(value, "utc") !== undefined,
  level: (value) => parseLevel(value) !== undefined,
  service: (value) => isText(value) && value.length <= 200,
  host: (value) => isText(value) && value.length <= 256,
  message: () => true,
  requestId: (value) => isKeyword(value) && !isPlaceholder(value),
  traceId: isTracing,
  spanId: isTracing,
  parentSpanId: isTracing,
  requestLine: (value) => isText(value) && REQUEST_LINE.test(value),
  method: (value) => isText(value) && parseMethod(value) !== undefined,
  path: (value) => isText(value) && /^(?:\/|https?:\/\/)/i.test(value),
  route: (value) => isText(value) && value.startsWith("/"),
  status: (value) => parseStatus(value) !== undefined,
  duration: (value) => isCount(value) || (isText(value) && DURATION_WITH_UNIT.test(value)),
  begin: isCount,
  end: isCount,
  seq: isCount,
  stack: isText,
  errorType: isText,
  errorMessage: isText,
  upstreamAddress: () => true,
  ...Object.fromEntries(COPIED_FIELDS.map((field) => [field, validatorOf(CORE_FIELDS[field])])),
};

/** For each role, finds the most trusted field that has a fitting value. */
export function matchRoles(fields: Fields, aliases: AliasTable): RoleMatches {
  const roles: RoleMatches = {};
  for (const name in fields) {
    const alias = aliases.get(name);
    if (!alias || (roles[alias.role]?.rank ?? Infinity) <= alias.rank) continue;
    const { role, baseName, rank } = alias;
    const values = fields[name]!;
    const value = !Array.isArray(values) ? values : role === "stack" ? values.join("\n") : values[0];
    if (value === undefined || value === "" || value === "-") continue;
    if ((VALIDATORS[role] ?? isKeyword)(value, name)) roles[role] = { name, baseName, rank, value };
  }
  return roles;
}

export const textOf = (source: FieldSource | undefined): string | undefined => source && String(source.value);
