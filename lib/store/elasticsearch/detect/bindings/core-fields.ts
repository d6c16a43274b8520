// Works out where the cluster finds each core field. `verifyBindings` then checks the result against the sample.
import { COPIED_FIELDS, CORE_FIELDS, type CoreField } from "@/lib/event/core-fields";
import type { FieldRole } from "@/lib/event/field-aliases";
import { LEVEL_LABELS, levelOfStatus, parseLevel } from "@/lib/event/levels";
import { isTracingId, ZERO_IDS } from "@/lib/formats/extract/ids";
import { LOGGER_NAME_MARKERS } from "@/lib/formats/json/loggers";
import { isGenericContainer, serviceOfContainer } from "@/lib/formats/origin/pods";
import { serviceOfIndex, serviceOfPath } from "@/lib/formats/origin/service-name";
import { MODULE_FIELD } from "@/lib/formats/wrappers/document";
import type { Binding } from "../../plan/dataset";
import { and, NONE, not, or, terms, type Query } from "../../plan/dsl";
import { translateLeaf } from "../../plan/translate";
import { ignoredAbove, isTextual } from "../layout-fields";
import type { MappedField } from "../layouts";
import type { PartSample } from "../parts";
import { ABSENT, constant, firstOf, hasValue, onlyWhen, unknownWhen } from "./combine";
import { httpBindings } from "./http";
import { bindRole, coded, direct, knownValues } from "./single-field";

/** A field that has no binding can be known only by parsing the documents. */
export type Bindings = Partial<Record<CoreField, Binding>>;

const inEachCase = (label: string): string[] => [label, label.toUpperCase(), label[0]!.toUpperCase() + label.slice(1)];
const LEVEL_VALUES = [...Object.values(LEVEL_LABELS).flat().flatMap(inEachCase), "10", "20", "30", "40", "50", "60"];
/** A message that holds a stack trace has one of these words. */
const STACK_WORDS = ["at", "traceback"];

const pathFieldsOf = ({ mapping, documents }: PartSample): MappedField[] =>
  mapping.named(...new Set(documents.map(({ pathField }) => pathField)));

/** A stated level comes first. Without one, a stack makes the line an error, and else its status decides. */
function bindLevel(sample: PartSample, status: Binding, kind: Binding): Binding {
  const { mapping } = sample;
  const byStatus = (gte: number, lt: number): Binding["cases"] => {
    const { definite } = translateLeaf(status, { op: "range", field: "status", gte, lt });
    return constant(levelOfStatus(gte), and(hasValue(kind), definite)).cases;
  };
  const cases = [...byStatus(500, 600), ...byStatus(400, 500), ...byStatus(100, 400)];
  return firstOf(
    bindRole(sample, "level", (field) => coded(field, knownValues(sample, field, LEVEL_VALUES), parseLevel)),
    unknownWhen(or(mapping.hasRole("stack"), mapping.messageContains(STACK_WORDS))),
    { cases, unknown: or(kind.unknown, status.unknown) },
  );
}

function bindService(sample: PartSample): Binding {
  const { mapping, rules, documents } = sample;
  const { pods } = mapping;
  const workload = firstOf(...pods.map((pod) => coded(pod, knownValues(sample, pod), serviceOfContainer)));
  const bindStated = (field: MappedField): Binding => {
    const containers = field.name.includes("container") ? knownValues(sample, field) : [];
    const isGeneric = field.exactPath ? terms(field.exactPath, containers.filter(isGenericContainer)) : NONE;
    return isTextual(field) ? firstOf(onlyWhen(isGeneric, workload), direct(field)) : ABSENT;
  };
  const loggerNames = documents.some(({ sources }) => sources.service?.name === "name") ? mapping.named("name") : [];
  // The service that a file or an index gives depends on the format of its lines, so it is taken from the sample.
  const unnamed = documents.filter(
    ({ sources, pathField, stored }) =>
      [undefined, pathField, MODULE_FIELD].includes(sources.service?.name) && !pods.some(({ name }) => name in stored),
  );
  const serviceBySource = new Map(unnamed.map(({ event }) => [event.source, event.service]));
  const serviceOfFile = (path: string): string => serviceBySource.get(path) ?? serviceOfPath(path);
  return firstOf(
    bindRole(sample, "service", bindStated),
    ...loggerNames.map((field) => onlyWhen(mapping.hasMarkers(LOGGER_NAME_MARKERS), direct(field))),
    workload,
    ...mapping.named(MODULE_FIELD).map((field) => direct(field)),
    ...pathFieldsOf(sample).map((field) => coded(field, knownValues(sample, field), serviceOfFile)),
    constant(serviceBySource.get(rules.family) ?? serviceOfIndex(rules.family)),
  );
}

function idBindings(sample: PartSample): Bindings {
  const { mapping } = sample;
  const bindId = (role: FieldRole): Binding =>
    bindRole(sample, role, (field) => {
      const zeros = ZERO_IDS.filter((id) => !isTracingId(id, field.name));
      return onlyWhen(not(isTextual(field) && field.exactPath ? terms(field.exactPath, zeros) : NONE), direct(field));
    });
  const isTraced = mapping.hasRole("traceId", "traceparent");
  const traceId = firstOf(
    bindId("requestId"),
    // A local id comes before the others unless it looks like a counter, which only parsing can tell.
    unknownWhen(and(mapping.hasRole("localRequestId"), or(isTraced, mapping.hasRole("correlationId")))),
    bindId("traceId"),
    unknownWhen(mapping.hasRole("traceparent")),
    bindRole(sample, "correlationId"),
    bindRole(sample, "localRequestId"),
  );
  // Any line with a tracing id may have a second id, since its message may name a request id.
  return { traceId, otherId: unknownWhen(isTraced), spanId: bindId("spanId") };
}

/** Only parsing gives an error's type and group, but the cluster can tell which documents may have one. */
function errorBindings({ mapping, rules }: PartSample, level: Binding): Bindings {
  const mayBeAt = (...values: string[]): Query =>
    translateLeaf(level, { op: "equals", field: "level", values }).possible;
  const hasStack = [mapping.hasRole("stack"), ...mapping.withRole("stack").map(ignoredAbove)];
  const stackInMessage = and(not(mayBeAt("info", "debug", "trace")), mapping.messageContains(STACK_WORDS));
  const error = unknownWhen(or(mayBeAt("error", "fatal"), ...hasStack, stackInMessage));
  const hash = firstOf(...mapping.named(rules.hashField).map((field) => direct(field)), error);
  return { "error.type": error, "error.message": error, "error.stack": error, "error.hash": hash };
}

export function coreFieldBindings(sample: PartSample): Bindings {
  const { rules, unparsed } = sample;
  const source = firstOf(...pathFieldsOf(sample).map((field) => direct(field)), constant(rules.family));
  const configuredService = rules.service ? constant(rules.service) : undefined;
  if (unparsed) return { source, service: configuredService };
  const http = httpBindings(sample);
  const level = bindLevel(sample, http.status, http.kind);
  const service = configuredService ?? bindService(sample);
  const bindings: Bindings = { level, service, source, host: bindRole(sample, "host"), ...http };
  // Text is matched by its words, which a binding cannot do.
  for (const field of COPIED_FIELDS) if (CORE_FIELDS[field].type !== "text") bindings[field] = bindRole(sample, field);
  return { ...bindings, ...idBindings(sample), ...errorBindings(sample, level) };
}
