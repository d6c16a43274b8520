// Bindings for what a line says about an HTTP request: its kind, method, path, route, status and duration.
import { STATUS_CODES } from "node:http";
import { MS_PER_UNIT } from "@/lib/event/field-aliases";
import { valuesOf } from "@/lib/event/fields";
import { HTTP_METHODS } from "@/lib/event/http";
import { DIALECT_MARKERS } from "@/lib/formats/normalise/dialects";
import { KIND_PHRASES } from "@/lib/formats/normalise/http";
import { parseMethod, parseStatus } from "@/lib/formats/normalise/roles";
import { groupBy } from "@/lib/util/collections";
import type { Binding } from "../../plan/dataset";
import { and, exists, inRange, NONE, not, or, prefix, terms, type Query } from "../../plan/dsl";
import { anyExists, ignoredAbove, isTextual } from "../layout-fields";
import type { MappedField } from "../layouts";
import type { PartSample } from "../parts";
import { ABSENT, alsoUnknownWhen, constant, firstOf, hasValue, onlyWhen, UNKNOWN, unknownWhen } from "./combine";
import { bindRole, coded, direct, knownValues } from "./single-field";

const METHODS = [...HTTP_METHODS].flatMap((method) => [method, method.toLowerCase()]);
const STATUSES = [...Object.keys(STATUS_CODES), "499"];
const isStatus = (path: string): Query => inRange(path, { gte: 100, lt: 600 });

/** Binds a path or a route. An absolute URL has to be parsed, since only Spoor can cut the path out of it. */
function bindPath(field: MappedField): Binding {
  if (!isTextual(field)) return ABSENT;
  const rooted = direct(field, (path) => prefix(path, "/"));
  return alsoUnknownWhen(rooted, field.exactPath ? prefix(field.exactPath, "http") : NONE);
}

function bindDuration({ documents }: PartSample, field: MappedField): Binding {
  const unit = documents.find(({ sources }) => sources.durationMs?.name === field.name)?.sources.durationMs?.unit;
  if (field.kind !== "number" || !unit) return unknownWhen(exists(field.name));
  return direct(field, (path) => inRange(path, { gte: 0 }), MS_PER_UNIT[unit]);
}

/** The normaliser's `kindOf` as queries. What may be an outgoing call or an aborted request is left to parsing. */
function bindKind({ mapping }: PartSample, status: Binding, path: Binding): Binding {
  const [hasStatus, hasPath] = [hasValue(status), or(hasValue(path), path.unknown)];
  const isAccess = and(mapping.hasRole("accessMark"), hasPath);
  const urls = mapping.withRole("path").filter((field) => isTextual(field) && !/(?:^|\.)url\.\w+$/.test(field.name));
  const isRemote = or(
    ...urls.map((url) => or(ignoredAbove(url), url.exactPath ? prefix(url.exactPath, "http") : NONE)),
  );
  const kind = firstOf(
    constant("request", and(hasStatus, or(isAccess, mapping.hasRole("duration")))),
    constant("request-start", and(not(hasStatus), hasPath, mapping.messageContains(KIND_PHRASES.arriving))),
  );
  const mayBeCall = and(hasStatus, not(isAccess), or(isRemote, mapping.messageContains(KIND_PHRASES.outgoing)));
  const mayBeAborted = and(not(hasStatus), mapping.messageContains([KIND_PHRASES.aborted]));
  return alsoUnknownWhen(kind, or(status.unknown, mayBeCall, mayBeAborted));
}

/**
 * In a dialect, a document's `event` decides its kind and which fields hold its status and duration. For each value of
 * `event`, this binds what the normaliser found in the first sampled document.
 */
function bindInDialect({ mapping, documents }: PartSample, field: "kind" | "status" | "durationMs"): Binding {
  const [eventField] = mapping.named("event");
  const eventPath = eventField?.exactPath;
  if (!eventPath) return UNKNOWN;
  const byEvent = groupBy(documents, ({ stored }) => (typeof stored.event === "string" ? stored.event : undefined));
  const kindOf = (name: string): string | undefined => byEvent.get(name)?.[0]?.event.kind;
  if (field === "kind") return coded(eventField, [...byEvent.keys()], kindOf);
  const learnt = [...byEvent].flatMap(([name, [first]]) => {
    const source = first!.sources[field];
    const [mapped] = mapping.named(source?.name);
    if (mapped?.kind !== "number") return [];
    const binding = direct(mapped, field === "status" ? isStatus : exists, MS_PER_UNIT[source?.unit ?? "ms"]);
    return onlyWhen(terms(eventPath, [name]), binding);
  });
  // Only the line that starts a request or a call is trusted never to have the value.
  const withoutValue = [...byEvent].flatMap(([name, sampled]) =>
    kindOf(name)?.endsWith("start") && sampled.every(({ event }) => !valuesOf(event, field).length) ? name : [],
  );
  return firstOf(...learnt, unknownWhen(not(terms(eventPath, withoutValue))));
}

export function httpBindings(sample: PartSample) {
  const { mapping } = sample;
  const inDialect = mapping.hasMarkers(DIALECT_MARKERS);
  const orInDialect = (field: "kind" | "status" | "durationMs", usual: Binding): Binding =>
    firstOf(onlyWhen(inDialect, bindInDialect(sample, field)), onlyWhen(not(inDialect), usual));
  const status = bindRole(sample, "status", (field) =>
    field.kind === "number" ? direct(field, isStatus) : coded(field, knownValues(sample, field, STATUSES), parseStatus),
  );
  const method = bindRole(sample, "method", (field) => coded(field, knownValues(sample, field, METHODS), parseMethod));
  const duration = bindRole(sample, "duration", (field) => bindDuration(sample, field));
  const statedPath = bindRole(sample, "path", bindPath);
  // A dialect, or a field such as `request: "GET /cart HTTP/1.1"`, overrides the fields of the method and the path.
  const isOverridden = or(inDialect, anyExists(mapping.withRole("requestLine").filter(isTextual)));
  const path = alsoUnknownWhen(statedPath, isOverridden);
  return {
    kind: orInDialect("kind", bindKind(sample, status, statedPath)),
    method: alsoUnknownWhen(method, isOverridden),
    path,
    route: firstOf(bindRole(sample, "route", bindPath), unknownWhen(or(hasValue(path), path.unknown))),
    status: orInDialect("status", status),
    durationMs: orInDialect("durationMs", duration),
  };
}
