// A first guess at where the cluster finds each core field, by the rules of the normaliser. `verify` then checks it.
import { STATUS_CODES } from "node:http";
import type { CoreField } from "@/lib/event/core-fields";
import { LEVEL_LABELS, parseLevel } from "@/lib/event/levels";
import { HTTP_METHODS } from "@/lib/event/http";
import { MS_PER_UNIT, type FieldRole } from "@/lib/event/field-aliases";
import { isTracingId } from "@/lib/formats/extract/ids";
import { serviceOfContainer } from "@/lib/formats/origin/pods";
import { serviceOfIndex, serviceOfPath } from "@/lib/formats/origin/service-name";
import type { Binding } from "../../plan/dataset";
import {
  and,
  wildcardAnyCase,
  exists,
  NONE,
  not,
  terms,
  or,
  matchPhrase,
  prefix,
  inRange,
  type Query,
} from "../../plan/dsl";
import { translateLeaf } from "../../plan/translate";
import { dialectBindings, inDialect } from "./dialects";
import type { FamilyRules, ParsedDocument } from "../document";
import {
  direct,
  coded,
  constant,
  alsoUnknownWhen,
  firstOf,
  ABSENT,
  onlyWhen,
  ignoredAbove,
  unknownWhen,
  hasValue,
} from "./builders";
import type { MappedField } from "../layouts";
import { anyExists, isTextual, type LayoutFields } from "../layout-fields";

export type Bindings = Partial<Record<CoreField, Binding>>;

/** What is known of one part's documents. */
export interface PartSample {
  mapping: LayoutFields;
  rules: FamilyRules;
  documents: ParsedDocument[];
  /** See `Sample`. */
  values: Map<string, string[]>;
}

const inEachCase = (label: string): string[] => [
  label.toLowerCase(),
  label.toUpperCase(),
  label[0]!.toUpperCase() + label.slice(1),
];
const LEVEL_NAMES = [...Object.values(LEVEL_LABELS).flat().flatMap(inEachCase), "10", "20", "30", "40", "50", "60"];
const METHOD_NAMES = [...HTTP_METHODS].flatMap((method) => [method, method.toLowerCase()]);
const STATUSES = [...Object.keys(STATUS_CODES), "499"];
const OUTGOING_WORDS = [
  "outgoing",
  "outbound",
  "upstream call",
  "upstream request",
  "upstream response",
  "calling",
  "call to",
];
const ZERO_IDS = ["0", "0".repeat(16), "0".repeat(32), "00000000-0000-0000-0000-000000000000"];
const ARRIVING_WORDS = ["incoming request", "request received", "request started"];

class Binder {
  constructor(private readonly sample: PartSample) {}

  private get mapping(): LayoutFields {
    return this.sample.mapping;
  }

  private isSampled({ name }: MappedField): boolean {
    return this.sample.documents.some(({ stored }) => name in stored);
  }

  private known({ name }: MappedField, usual: string[]): string[] {
    const { values, documents } = this.sample;
    return [
      ...usual,
      ...(values.get(name) ?? []),
      ...documents.flatMap(({ stored }) => stored[name] ?? []).map(String),
    ];
  }

  /** A fact under any of its spellings. A column that no sampled document has is not trusted. */
  role(role: FieldRole, bind: (column: MappedField) => Binding = (column) => direct(column)): Binding {
    const columns = this.mapping.withRole(role);
    return firstOf(
      ...columns.map((column) => (this.isSampled(column) ? bind(column) : unknownWhen(exists(column.name)))),
    );
  }

  says(phrases: string[]): Query {
    const columns = this.mapping.withRole("message").filter(isTextual);
    return or(
      ...columns.flatMap(({ name, kind }) =>
        phrases.map((text) => (kind === "text" ? matchPhrase(name, text) : wildcardAnyCase(name, ["", text, ""]))),
      ),
    );
  }

  status(): Binding {
    return this.role("status", (column) =>
      column.kind === "number"
        ? direct(column, (path) => inRange(path, { gte: 100, lt: 600 }))
        : coded(column, this.known(column, STATUSES), (stored) =>
            /^[1-5]\d\d$/.test(stored) ? Number(stored) : undefined,
          ),
    );
  }

  duration(): Binding {
    return this.role("duration", (column) => {
      const unit = this.sample.documents.find(({ exchange }) => exchange.durationField === column.name)?.exchange
        .durationUnit;
      return column.kind === "number" && unit
        ? direct(column, (path) => inRange(path, { gte: 0 }), MS_PER_UNIT[unit])
        : unknownWhen(exists(column.name));
    });
  }

  /** A path or a route. An absolute URL has to be cut, which only reading can do. */
  rooted(role: FieldRole): Binding {
    return this.role(role, (column) => {
      if (!isTextual(column) || !column.exactPath) return isTextual(column) ? unknownWhen(exists(column.name)) : ABSENT;
      return alsoUnknownWhen(
        direct(column, (path) => prefix(path, "/")),
        prefix(column.exactPath, "http"),
      );
    });
  }

  method(): Binding {
    const decode = (stored: string): string | undefined =>
      HTTP_METHODS.has(stored.toUpperCase()) ? stored.toUpperCase() : undefined;
    return this.role("method", (column) => coded(column, this.known(column, METHOD_NAMES), decode));
  }

  level(): Binding {
    return this.role("level", (column) => coded(column, this.known(column, LEVEL_NAMES), parseLevel));
  }

  kind(status: Binding, path: Binding): Binding {
    const { mapping } = this;
    const [answered, timed] = [hasValue(status), anyExists(mapping.withRole("duration"))];
    const hasPath = or(hasValue(path), path.unknown);
    const access = and(anyExists(mapping.withRole("accessMark")), hasPath);
    const absolute = mapping.withRole("path").filter(({ name }) => !/(?:^|\.)url\.\w+$/.test(name));
    const elsewhere = or(
      ...absolute
        .filter(isTextual)
        .map((column) => or(ignoredAbove(column), column.exactPath ? prefix(column.exactPath, "http") : NONE)),
    );
    const guess = firstOf(
      constant("request", and(answered, or(access, timed))),
      constant("request-start", and(not(answered), hasPath, this.says(ARRIVING_WORDS))),
    );
    const outgoing = and(answered, not(access), or(elsewhere, this.says(OUTGOING_WORDS)));
    return alsoUnknownWhen(guess, or(status.unknown, outgoing, and(not(answered), this.says(["request aborted"]))));
  }

  private pathColumns(): MappedField[] {
    return this.mapping.named(...new Set(this.sample.documents.map(({ pathField }) => pathField)));
  }

  /** The documents whose container has a name such as `app`, which says nothing of the service. */
  private isGenericContainer(column: MappedField): Query {
    if (!column.exactPath || !column.name.includes("container")) return NONE;
    const names = [...new Set(this.known(column, []))];
    return terms(
      column.exactPath,
      names.filter((name) => serviceOfContainer("", name) !== name),
    );
  }

  service(): Binding {
    const { rules, documents } = this.sample;
    if (rules.service) return constant(rules.service);
    const { pods } = this.mapping;
    const unnamed = documents.filter(({ roles, stored }) => !roles.service && !pods.some(({ name }) => name in stored));
    const seen = new Map(unnamed.map(({ event }) => [event.source, event.service]));
    const workload = firstOf(
      ...pods.map((column) => coded(column, this.known(column, []), (pod) => serviceOfContainer(pod))),
    );
    const named = (column: MappedField): Binding =>
      firstOf(onlyWhen(this.isGenericContainer(column), workload), direct(column));
    const loggerName = this.mapping.named(
      documents.some(({ roles }) => roles.service?.name === "name") ? "name" : undefined,
    );
    const isLogger = or(
      anyExists(this.mapping.named("v")),
      and(anyExists(this.mapping.named("pid")), anyExists(this.mapping.named("hostname"))),
    );
    return firstOf(
      this.role("service", (column) => (isTextual(column) ? named(column) : ABSENT)),
      ...loggerName.map((column) => onlyWhen(isLogger, direct(column))),
      workload,
      ...this.mapping.named("event.module").map((column) => direct(column)),
      ...this.pathColumns().map((column) =>
        coded(column, this.known(column, []), (path) => seen.get(path) ?? serviceOfPath(path)),
      ),
      constant(seen.get(rules.family) ?? serviceOfIndex(rules.family)),
    );
  }

  source(): Binding {
    return firstOf(...this.pathColumns().map((column) => direct(column)), constant(this.sample.rules.family));
  }

  /** Outside a request, tracers write an id of all zeros. */
  id(role: FieldRole): Binding {
    return this.role(role, (column) => {
      const none = ZERO_IDS.filter((id) => !isTracingId(id, column.name));
      const zeros = isTextual(column) && column.exactPath ? terms(column.exactPath, none) : NONE;
      return onlyWhen(not(zeros), direct(column));
    });
  }

  ids(): Bindings {
    const { mapping } = this;
    const local = anyExists(mapping.withRole("localRequestId"));
    const traced = anyExists(mapping.withRole("traceId", "traceparent"));
    const [parent, correlationId] = [
      unknownWhen(anyExists(mapping.withRole("traceparent"))),
      this.role("correlationId"),
    ];
    // Whether a local id outranks the others depends on how it looks.
    const contested = unknownWhen(and(local, or(traced, anyExists(mapping.withRole("correlationId")))));
    return {
      traceId: firstOf(
        this.id("requestId"),
        contested,
        this.id("traceId"),
        parent,
        correlationId,
        this.role("localRequestId"),
      ),
      // A message may name the request id of a line that has a tracing id.
      otherId: unknownWhen(traced),
      spanId: this.id("spanId"),
      correlationId,
    };
  }

  /** Only reading tells an error's type and group, but the cluster can tell which documents may have one. */
  errors(level: Binding): Bindings {
    const stacks = this.mapping.withRole("stack");
    const atLevel = (...values: string[]): Query =>
      translateLeaf(level, { op: "equals", field: "level", values }).possible;
    const stackInMessage = and(not(atLevel("info", "debug", "trace")), this.says(["at", "traceback"]));
    const failure = unknownWhen(
      or(atLevel("error", "fatal"), anyExists(stacks), ...stacks.map(ignoredAbove), stackInMessage),
    );
    const stored = this.mapping.named(this.sample.rules.hashField).map((column) => direct(column));
    return {
      "error.type": failure,
      "error.message": failure,
      "error.stack": failure,
      "error.hash": firstOf(...stored, failure),
    };
  }
}

function levelByStatus(status: Binding, kind: Binding): Binding {
  const among = (gte: number, lt: number): Query =>
    and(hasValue(kind), translateLeaf(status, { op: "range", field: "status", gte, lt }).definite);
  const levels = [
    constant("error", among(500, 600)),
    constant("warn", among(400, 500)),
    constant("info", among(100, 400)),
  ];
  return { cases: levels.flatMap(({ cases }) => cases), unknown: or(kind.unknown, status.unknown) };
}

/** A field that is left out can be known only by reading. */
export function coreFieldBindings(sample: PartSample, unparsed: boolean): Bindings {
  const binder = new Binder(sample);
  const { mapping, rules } = sample;
  if (unparsed) return { source: binder.source(), service: rules.service ? constant(rules.service) : undefined };
  const [dialect, spoken] = [inDialect(mapping), dialectBindings(sample)];
  const either = (own: Binding, usual: Binding): Binding =>
    firstOf(onlyWhen(dialect, own), onlyWhen(not(dialect), usual));
  const requestLine = or(dialect, anyExists(mapping.withRole("requestLine").filter(isTextual)));
  const path = alsoUnknownWhen(binder.rooted("path"), requestLine);
  const status = either(spoken.status, binder.status());
  const kind = either(spoken.kind, binder.kind(binder.status(), binder.rooted("path")));
  const stacked = unknownWhen(or(anyExists(mapping.withRole("stack")), binder.says(["at", "traceback"])));
  const level = firstOf(binder.level(), stacked, levelByStatus(status, kind));
  return {
    level,
    service: binder.service(),
    host: binder.role("host"),
    thread: binder.role("thread"),
    pid: binder.role("pid"),
    user: binder.role("user"),
    version: binder.role("version"),
    kind,
    method: alsoUnknownWhen(binder.method(), requestLine),
    path,
    route: firstOf(binder.rooted("route"), unknownWhen(or(hasValue(path), path.unknown))),
    status,
    durationMs: either(spoken.durationMs, binder.duration()),
    source: binder.source(),
    ...binder.ids(),
    ...binder.errors(level),
  };
}
