// Names and values of an event's fields, core or own.
import { listOf } from "@/lib/util/collections";
import { CORE_FIELDS, CORE_NAMES, keyOfCoreField, type CoreField, type TextField } from "./core-fields";
import type { LogEvent, Scalar, SpanHints } from "./event";

/** A line's own field. The leading dot keeps it apart from a core field of the same name. */
export type OwnField = `.${string}`;
export type Field = CoreField | OwnField;

export const ownField = (name: string): OwnField => `.${name}`;
export const isOwnField = (field: Field): field is OwnField => field.startsWith(".");
export const isCoreName = (name: string): name is CoreField => Object.hasOwn(CORE_FIELDS, name);
/** Whether a source field of this name is dropped from the own fields once it has fed the core field. */
export const isOnlyCore = (name: string): boolean => isCoreName(name) && !CORE_FIELDS[name].alsoOwn;
export const isTextField = (field: Field): field is TextField =>
  !isOwnField(field) && CORE_FIELDS[field].type === "text";
export const isNumberField = (field: Field): boolean => !isOwnField(field) && CORE_FIELDS[field].type === "number";
export const nameOf = (field: Field): string => (isOwnField(field) ? field.slice(1) : field);

type Holder = Record<string, unknown>;

const LOCATIONS = CORE_NAMES.map((field) => ({ field, within: CORE_FIELDS[field].within, key: keyOfCoreField(field) }));
const LOCATION_OF = new Map(LOCATIONS.map((location) => [location.field, location]));
const CORE_SPAN_KEYS = new Set(LOCATIONS.flatMap(({ within, key }) => (within === "span" ? key : [])));

/** A core field's value. An empty message counts as none, so that `message:*` does not match it. */
export function coreValueOf(event: Omit<LogEvent, "sequence">, field: CoreField): string | number | undefined {
  if (field === "message") return event.message || undefined;
  const { within, key } = LOCATION_OF.get(field)!;
  return ((within ? event[within] : event) as Record<string, string | number> | undefined)?.[key];
}

export function valuesOf(event: Omit<LogEvent, "sequence">, field: Field): Scalar[] {
  if (!isOwnField(field)) return listOf(coreValueOf(event, field));
  const name = nameOf(field);
  return Object.hasOwn(event.fields, name) ? listOf(event.fields[name]) : [];
}

/** The span hints that are core fields, or those that are not; undefined when there are none. */
export function hintsOf({ span }: Pick<LogEvent, "span">, which: "core" | "other"): SpanHints | undefined {
  let kept: Holder | undefined;
  for (const key in span) {
    const value = span[key as keyof SpanHints];
    if (value !== undefined && CORE_SPAN_KEYS.has(key) === (which === "core")) (kept ??= {})[key] = value;
  }
  return kept;
}

/** Stores keep an event's core fields apart from the rest of it. This writes them back into `rest`, and returns that. */
export function withCoreValues(rest: object, valueOf: (field: CoreField) => unknown): LogEvent {
  const event = rest as Holder;
  for (const { field, within, key } of LOCATIONS) {
    const value = valueOf(field);
    if (value === undefined || value === null) continue;
    const holder = within ? ((event[within] ??= {}) as Holder) : event;
    holder[key] = value;
  }
  return rest as LogEvent;
}
