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
  shape: LayoutFields;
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
  constructor(private readonly evidence: PartSample) {}

  private get shape(): LayoutFields {
    return this.evidence.shape;
  }

  private isSampled({ name }: MappedField): boolean {
    return this.evidence.documents.some(({ held }) => name in held);
  }

  private known({ name }: MappedField, usual: string[]): string[] {
    const { values, documents } = this.evidence;
    return [...usual, ...(values.get(name) ?? []), ...documents.flatMap(({ held }) => held[name] ?? []).map(String)];
  }

  /** A fact under any of its spellings. A column that no sampled document has is not trusted. */
  fact(fact: FieldRole, bind: (column: MappedField) => Binding = (column) => direct(column)): Binding {
    const columns = this.shape.spelled(fact);
    return firstOf(
      ...columns.map((column) => (this.isSampled(column) ? bind(column) : unknownWhen(exists(column.name)))),
    );
  }

  says(phrases: string[]): Query {
    const columns = this.shape.spelled("message").filter(isTextual);
    return or(
      ...columns.flatMap(({ name, kind }) =>
        phrases.map((text) => (kind === "text" ? matchPhrase(name, text) : wildcardAnyCase(name, ["", text, ""]))),
      ),
    );
  }

  status(): Binding {
    return this.fact("status", (column) =>
      column.kind === "number"
        ? direct(column, (path) => inRange(path, { gte: 100, lt: 600 }))
        : coded(column, this.known(column, STATUSES), (held) => (/^[1-5]\d\d$/.test(held) ? Number(held) : undefined)),
    );
  }

  duration(): Binding {
    return this.fact("duration", (column) => {
      const unit = this.evidence.documents.find(({ exchange }) => exchange.durationField === column.name)?.exchange
        .durationUnit;
      return column.kind === "number" && unit
        ? direct(column, (path) => inRange(path, { gte: 0 }), MS_PER_UNIT[unit])
        : unknownWhen(exists(column.name));
    });
  }

  /** A path or a route. An absolute URL has to be cut, which only reading can do. */
  rooted(fact: FieldRole): Binding {
    return this.fact(fact, (column) => {
      if (!isTextual(column) || !column.exact) return isTextual(column) ? unknownWhen(exists(column.name)) : ABSENT;
      return alsoUnknownWhen(
        direct(column, (path) => prefix(path, "/")),
        prefix(column.exact, "http"),
      );
    });
  }

  method(): Binding {
    const decode = (held: string): string | undefined =>
      HTTP_METHODS.has(held.toUpperCase()) ? held.toUpperCase() : undefined;
    return this.fact("method", (column) => coded(column, this.known(column, METHOD_NAMES), decode));
  }

  level(): Binding {
    return this.fact("level", (column) => coded(column, this.known(column, LEVEL_NAMES), parseLevel));
  }

  kind(status: Binding, path: Binding): Binding {
    const { shape } = this;
    const [answered, timed] = [hasValue(status), anyExists(shape.spelled("duration"))];
    const hasPath = or(hasValue(path), path.unknown);
    const access = and(anyExists(shape.spelled("accessMark")), hasPath);
    const absolute = shape.spelled("path").filter(({ name }) => !/(?:^|\.)url\.\w+$/.test(name));
    const elsewhere = or(
      ...absolute
        .filter(isTextual)
        .map((column) => or(ignoredAbove(column), column.exact ? prefix(column.exact, "http") : NONE)),
    );
    const guess = firstOf(
      constant("request", and(answered, or(access, timed))),
      constant("request-start", and(not(answered), hasPath, this.says(ARRIVING_WORDS))),
    );
    const outgoing = and(answered, not(access), or(elsewhere, this.says(OUTGOING_WORDS)));
    return alsoUnknownWhen(guess, or(status.unknown, outgoing, and(not(answered), this.says(["request aborted"]))));
  }

  private pathColumns(): MappedField[] {
    return this.shape.named(...new Set(this.evidence.documents.map(({ pathField }) => pathField)));
  }

  /** The documents whose container has a name such as `app`, which says nothing of the service. */
  private isGenericContainer(column: MappedField): Query {
    if (!column.exact || !column.name.includes("container")) return NONE;
    const names = [...new Set(this.known(column, []))];
    return terms(
      column.exact,
      names.filter((name) => serviceOfContainer("", name) !== name),
    );
  }

  service(): Binding {
    const { rules, documents } = this.evidence;
    if (rules.service) return constant(rules.service);
    const { pods } = this.shape;
    const unnamed = documents.filter(({ facts, held }) => !facts.service && !pods.some(({ name }) => name in held));
    const seen = new Map(unnamed.map(({ event }) => [event.source, event.service]));
    const workload = firstOf(
      ...pods.map((column) => coded(column, this.known(column, []), (pod) => serviceOfContainer(pod))),
    );
    const named = (column: MappedField): Binding =>
      firstOf(onlyWhen(this.isGenericContainer(column), workload), direct(column));
    const loggerName = this.shape.named(
      documents.some(({ facts }) => facts.service?.name === "name") ? "name" : undefined,
    );
    const isLogger = or(
      anyExists(this.shape.named("v")),
      and(anyExists(this.shape.named("pid")), anyExists(this.shape.named("hostname"))),
    );
    return firstOf(
      this.fact("service", (column) => (isTextual(column) ? named(column) : ABSENT)),
      ...loggerName.map((column) => onlyWhen(isLogger, direct(column))),
      workload,
      ...this.shape.named("event.module").map((column) => direct(column)),
      ...this.pathColumns().map((column) =>
        coded(column, this.known(column, []), (path) => seen.get(path) ?? serviceOfPath(path)),
      ),
      constant(seen.get(rules.family) ?? serviceOfIndex(rules.family)),
    );
  }

  source(): Binding {
    return firstOf(...this.pathColumns().map((column) => direct(column)), constant(this.evidence.rules.family));
  }

  /** Outside a request, tracers write an id of all zeros. */
  id(fact: FieldRole): Binding {
    return this.fact(fact, (column) => {
      const none = ZERO_IDS.filter((id) => !isTracingId(id, column.name));
      const zeros = isTextual(column) && column.exact ? terms(column.exact, none) : NONE;
      return onlyWhen(not(zeros), direct(column));
    });
  }

  ids(): Bindings {
    const { shape } = this;
    const local = anyExists(shape.spelled("localRequestId"));
    const traced = anyExists(shape.spelled("traceId", "traceparent"));
    const [parent, correlationId] = [unknownWhen(anyExists(shape.spelled("traceparent"))), this.fact("correlationId")];
    // Whether a local id outranks the others depends on how it looks.
    const contested = unknownWhen(and(local, or(traced, anyExists(shape.spelled("correlationId")))));
    return {
      traceId: firstOf(
        this.id("requestId"),
        contested,
        this.id("traceId"),
        parent,
        correlationId,
        this.fact("localRequestId"),
      ),
      // A message may name the request id of a line that has a tracing id.
      otherId: unknownWhen(traced),
      spanId: this.id("spanId"),
      correlationId,
    };
  }

  /** Only reading tells an error's type and group, but the cluster can tell which documents may have one. */
  errors(level: Binding): Bindings {
    const stacks = this.shape.spelled("stack");
    const atLevel = (...values: string[]): Query =>
      translateLeaf(level, { op: "equals", field: "level", values }).possible;
    const stackInMessage = and(not(atLevel("info", "debug", "trace")), this.says(["at", "traceback"]));
    const failure = unknownWhen(
      or(atLevel("error", "fatal"), anyExists(stacks), ...stacks.map(ignoredAbove), stackInMessage),
    );
    const stored = this.shape.named(this.evidence.rules.hashField).map((column) => direct(column));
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
export function coreFieldBindings(evidence: PartSample, unparsed: boolean): Bindings {
  const binder = new Binder(evidence);
  const { shape, rules } = evidence;
  if (unparsed) return { source: binder.source(), service: rules.service ? constant(rules.service) : undefined };
  const [dialect, spoken] = [inDialect(shape), dialectBindings(evidence)];
  const either = (own: Binding, usual: Binding): Binding =>
    firstOf(onlyWhen(dialect, own), onlyWhen(not(dialect), usual));
  const requestLine = or(dialect, anyExists(shape.spelled("requestLine").filter(isTextual)));
  const path = alsoUnknownWhen(binder.rooted("path"), requestLine);
  const status = either(spoken.status, binder.status());
  const kind = either(spoken.kind, binder.kind(binder.status(), binder.rooted("path")));
  const stacked = unknownWhen(or(anyExists(shape.spelled("stack")), binder.says(["at", "traceback"])));
  const level = firstOf(binder.level(), stacked, levelByStatus(status, kind));
  return {
    level,
    service: binder.service(),
    host: binder.fact("host"),
    thread: binder.fact("thread"),
    pid: binder.fact("pid"),
    user: binder.fact("user"),
    version: binder.fact("version"),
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
