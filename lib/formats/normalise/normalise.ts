import { COPIED_FIELDS, CORE_FIELDS, keyOfCoreField } from "@/lib/event/core-fields";
import { errorFactsOf } from "@/lib/event/error-facts";
import type { Fields, HttpFields, LogEvent } from "@/lib/event/event";
import { FIELD_ALIASES, type AliasTable, type DurationUnit } from "@/lib/event/field-aliases";
import { isOnlyCore } from "@/lib/event/fields";
import { routeOf } from "@/lib/event/http";
import { levelOfStatus, parseLevel } from "@/lib/event/levels";
import { splitStack } from "@/lib/event/stacks/parse";
import { compact } from "@/lib/util/collections";
import type { ParsedLine } from "../format";
import { hasLoggerName, loggerOf } from "../json/loggers";
import { isGenericContainer, serviceOfContainer } from "../origin/pods";
import { applyDialect, winstonEventMessage } from "./dialects";
import { parseExchange, type HttpExchange } from "./http";
import { chooseIds } from "./ids";
import { matchRoles, textOf, type FieldSource, type FieldSources, type RoleMatches } from "./roles";
import { spanHintsOf } from "./span-hints";
import { timeOf, type TimeRules } from "./time";

export interface NormaliseRules extends TimeRules {
  aliases?: AliasTable;
  /** The unit of a duration whose line and field name give none. */
  durationUnit?: DurationUnit;
  /** Overrides the service that the lines name. */
  service?: string;
  /** Fill in `Normalised.sources`. Detection asks for this, and ingest does not. */
  withSources?: boolean;
}

/** The part of an event that follows from the line alone, whatever source it is in. */
export type EventBody = Omit<LogEvent, "id" | "time" | "raw" | "source" | "position" | "sequence">;

export interface Normalised {
  body: EventBody;
  time: number | undefined;
  roles: RoleMatches;
  exchange: HttpExchange;
  sources?: FieldSources;
}

/** On Kubernetes, the pod's workload is the service if the line names none, or only a generic container such as `app`. */
function chooseService({ service, host }: RoleMatches): FieldSource | undefined {
  if (!host?.baseName.includes("pod")) return service;
  if (service && !(service.baseName.includes("container") && isGenericContainer(String(service.value)))) return service;
  return { name: host.name, value: serviceOfContainer(String(host.value)) };
}

function httpOf({ method, path, status }: HttpExchange, statedRoute: string | undefined): HttpFields | undefined {
  const route = statedRoute ?? (path && routeOf(path));
  return method && path && status ? { method, path, route, status } : compact({ method, path, route, status });
}

function messageOf(stated: string, dialect: string | undefined, fields: Fields, exchange: HttpExchange): string {
  if (dialect === "winston-events" && (!stated || stated === "(Empty)")) return winstonEventMessage(fields, exchange);
  if (stated) return stated;
  // structlog calls the message `event`.
  if (!dialect && typeof fields.event === "string") return fields.event;
  const { method, path, status } = exchange;
  const subject = path ? (method ? `${method} ${path}` : path) : status && String(fields.request ?? "Request");
  return subject ? (status ? `${subject} ${status}` : subject) : String(fields.event ?? "");
}

const CORE_NAME_ROLES = new Map(
  [...FIELD_ALIASES].flatMap(([name, { role }]) => (isOnlyCore(name) ? [[name, role]] : [])),
);

/** The line's own fields: all but the message, the stack, and those that fed a core field of the same name. */
function ownFieldsOf(fields: Fields, roles: RoleMatches): Fields {
  const [message, stack] = [roles.message?.name, roles.stack?.name];
  const kept: Fields = {};
  for (const name in fields) {
    const role = CORE_NAME_ROLES.get(name);
    if (name !== message && name !== stack && !(role && roles[role]?.name === name)) kept[name] = fields[name]!;
  }
  return kept;
}

const COPIED = COPIED_FIELDS.map((field) => ({ field, key: keyOfCoreField(field), row: CORE_FIELDS[field] }));

function copyFields(body: EventBody, roles: RoleMatches): void {
  for (const { field, key, row } of COPIED) {
    const written = textOf(roles[field]);
    const text = row.padded ? written?.trim() : written;
    if (!text) continue;
    const parent = !row.within ? body : row.within === "error" ? body.error : (body[row.within] ??= {});
    if (parent) Reflect.set(parent, key, row.type === "number" ? Number(text) : text);
  }
}

/**
 * Gives a parsed line's fields their meaning. The same code serves lines of files and documents of existing indices.
 * `envelope` holds the fields that a shipper or a container runtime put around the line, which only fill its gaps.
 */
export function normalise(
  line: ParsedLine,
  rules: NormaliseRules,
  defaultService: () => string,
  envelope?: Fields,
): Normalised {
  const { format } = line;
  const aliases = rules.aliases ?? FIELD_ALIASES;
  let roles = matchRoles(line.fields, aliases);
  if (!roles.service && hasLoggerName(line.fields))
    roles.service = { name: "name", baseName: "name", rank: Infinity, value: String(line.fields.name) };
  if (envelope) roles = { ...matchRoles(envelope, aliases), message: undefined, ...roles };
  const fields = envelope ? { ...envelope, ...line.fields } : line.fields;

  const text = textOf(roles.message) ?? "";
  const { message, stack } = roles.stack ? { message: text, stack: textOf(roles.stack) } : splitStack(text);
  const exchange = parseExchange(roles, format, message, rules.durationUnit ?? format.durationUnit);
  const dialect = applyDialect(exchange, fields, message);
  const ids = chooseIds(roles, message, format.multiline === true);
  const service = chooseService(roles);
  const levelByStatus = exchange.kind && exchange.status !== undefined ? levelOfStatus(exchange.status) : undefined;
  // Events are printed with their keys in this order, so keys that are filled in below have their place here.
  const body: EventBody = {
    level: parseLevel(roles.level?.value) ?? (stack ? "error" : levelByStatus),
    service: rules.service ?? textOf(service) ?? defaultService(),
    host: textOf(roles.host),
    message: messageOf(message, dialect, fields, exchange) || (textOf(roles.errorMessage) ?? ""),
    traceId: ids.traceId,
    otherId: ids.otherId,
    correlationId: undefined,
    user: undefined,
    version: fields["extra.version"] as string | undefined,
    kind: exchange.kind,
    http: httpOf(exchange, textOf(roles.route)),
    durationMs: exchange.durationMs,
    error: undefined,
    span: spanHintsOf(roles, exchange),
    fields: ownFieldsOf(fields, roles),
    format: format.name !== "json" ? format.name : dialect && dialect !== "koa" ? dialect : loggerOf(fields),
  };
  body.error = errorFactsOf(body, { type: textOf(roles.errorType), message: textOf(roles.errorMessage), stack });
  copyFields(body, roles);
  const sources = rules.withSources ? { ...sourcesOf(roles, exchange), service, traceId: ids.source } : undefined;
  return { body, time: timeOf(roles, fields, rules), roles, exchange, sources };
}

function sourcesOf(
  roles: RoleMatches,
  { statusSource: status, durationSource: durationMs }: HttpExchange,
): FieldSources {
  const { level, host, message, spanId, requestLine } = roles;
  const [time, method, path] = [roles.end ?? roles.time, requestLine ?? roles.method, requestLine ?? roles.path];
  const copied = Object.fromEntries(COPIED_FIELDS.map((field) => [field, roles[field]]));
  const error = { "error.type": roles.errorType, "error.message": roles.errorMessage, "error.stack": roles.stack };
  const route = roles.route ?? path;
  return { time, level, host, message, spanId, method, path, route, status, durationMs, ...error, ...copied };
}
