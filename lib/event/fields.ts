import type { LogEvent, Scalar } from "./event";

type CoreType = "keyword" | "text" | "number";

function core(type: CoreType, read: (event: Omit<LogEvent, "sequence">) => string | number | undefined) {
  return { type, read };
}

/** The fields that mean the same on every source. */
export const CORE_FIELDS = {
  id: core("keyword", (event) => event.id),
  time: core("number", (event) => event.time),
  level: core("keyword", (event) => event.level),
  service: core("keyword", (event) => event.service),
  host: core("keyword", (event) => event.host),
  message: core("text", (event) => event.message || undefined),
  traceId: core("keyword", (event) => event.traceId),
  otherId: core("keyword", (event) => event.otherId),
  correlationId: core("keyword", (event) => event.correlationId),
  user: core("keyword", (event) => event.user),
  version: core("keyword", (event) => event.version),
  kind: core("keyword", (event) => event.kind),
  method: core("keyword", (event) => event.http?.method),
  path: core("keyword", (event) => event.http?.path),
  route: core("keyword", (event) => event.http?.route),
  status: core("number", (event) => event.http?.status),
  durationMs: core("number", (event) => event.durationMs),
  "error.type": core("keyword", (event) => event.error?.type),
  "error.message": core("text", (event) => event.error?.message),
  "error.stack": core("text", (event) => event.error?.stack),
  "error.hash": core("keyword", (event) => event.error?.hash),
  format: core("keyword", (event) => event.format),
  source: core("keyword", (event) => event.source),
};

export type CoreField = keyof typeof CORE_FIELDS;
export type TextField = "message" | "error.message" | "error.stack";
/** A document's own field. The leading dot keeps it apart from a core field of the same name. */
export type OwnField = `.${string}`;
export type Field = CoreField | OwnField;

export const ownField = (name: string): OwnField => `.${name}`;
export const isOwnField = (field: Field): field is OwnField => field.startsWith(".");
export const isCoreName = (name: string): name is CoreField => Object.hasOwn(CORE_FIELDS, name);
export const isTextField = (field: Field): field is TextField =>
  !isOwnField(field) && CORE_FIELDS[field].type === "text";
export const isNumberField = (field: Field): boolean => !isOwnField(field) && CORE_FIELDS[field].type === "number";
export const nameOf = (field: Field): string => (isOwnField(field) ? field.slice(1) : field);

export function listOf<T>(value: T | T[] | undefined): T[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}

export function valuesOf(event: Omit<LogEvent, "sequence">, field: Field): Scalar[] {
  if (!isOwnField(field)) return listOf(CORE_FIELDS[field].read(event));
  const name = nameOf(field);
  return Object.hasOwn(event.fields, name) ? listOf(event.fields[name]) : [];
}

export const NUMBER_SHAPE = String.raw`-?[0-9]{1,30}(?:\.[0-9]{1,30})?(?:[eE][+-]?[0-9]{1,2})?`;
const NUMBER = new RegExp(`^${NUMBER_SHAPE}$`);

/** A number, also where it is held as a string. */
export function numberOf(value: unknown): number | undefined {
  if (typeof value === "number") return Number.isFinite(value) ? value : undefined;
  return typeof value === "string" && NUMBER.test(value) ? Number(value) : undefined;
}
