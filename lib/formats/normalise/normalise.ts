import { errorFactsOf } from "@/lib/event/error-facts";
import { compact } from "@/lib/util/collections";
import type { Fields, HttpFields, LogEvent } from "@/lib/event/event";
import { isOnlyCore } from "@/lib/event/fields";
import { levelOfStatus, parseLevel } from "@/lib/event/levels";
import { routeOf } from "@/lib/event/http";
import { FIELD_ALIASES, type DurationUnit, type AliasTable } from "@/lib/event/field-aliases";
import { splitStack } from "@/lib/event/stacks/parse";
import type { ParsedLine } from "../registry";
import { serviceOfContainer } from "../origin/pods";
import { DIALECTS, loggerOf, winstonEventMessage } from "./dialects";
import { parseExchange, type HttpExchange } from "./http";
import { matchRoles, textOf, type RoleMatches } from "./roles";
import { chooseIds } from "./ids";
import { timeOf, type TimeRules } from "./time";
import { spanHintsOf } from "./span-hints";

export interface NormaliseRules extends TimeRules {
  aliases?: AliasTable;
  /** For a duration whose line and name give no unit. */
  durationUnit?: DurationUnit;
  /** Outranks whatever the lines say. */
  service?: string;
}

/** An event less what only its source can tell. */
export type EventBody = Omit<LogEvent, "id" | "time" | "raw" | "source" | "position" | "sequence">;

export interface Normalised {
  body: EventBody;
  time: number | undefined;
  /** Where each value was found, which is how indices are detected. */
  roles: RoleMatches;
  exchange: HttpExchange;
}

/** bunyan and pino call the service `name`; on other lines that could be anybody's. */
function findLoggerName(roles: RoleMatches, fields: Fields): void {
  const { name } = fields;
  if (
    roles.service ||
    typeof name !== "string" ||
    !name ||
    !("v" in fields || ("pid" in fields && "hostname" in fields))
  )
    return;
  roles.service = { name: "name", bare: "name", rank: Infinity, value: name };
}

/** The service that a line names, or else the one that a shipper's Kubernetes fields give. */
function statedService({ service, host }: RoleMatches): string | undefined {
  const isPod = host?.bare.includes("pod");
  if (!host || !isPod || (service && !service.bare.includes("container"))) return textOf(service);
  return serviceOfContainer(String(host.value), textOf(service));
}

function matchEnvelopeRoles(envelope: Fields, aliases: AliasTable): RoleMatches {
  const { message, ...roles } = matchRoles(envelope, aliases);
  return roles;
}

function httpOf({ method, path, status }: HttpExchange, stated: string | undefined): HttpFields | undefined {
  const route = stated ?? (path && routeOf(path));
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

const CORE_NAME_ROLES = new Map<string, keyof RoleMatches>(
  [...FIELD_ALIASES].flatMap(([name, { role }]) => (isOnlyCore(name) ? [[name, role] as const] : [])),
);

/** Takes out the fields that the event holds in full elsewhere, under the same name or as long text. */
function withoutRepeats(fields: Fields, roles: RoleMatches): Fields {
  const [message, stack] = [roles.message?.name, roles.stack?.name];
  const kept: Fields = {};
  for (const name in fields) {
    const role = CORE_NAME_ROLES.get(name);
    if (name !== message && name !== stack && !(role && roles[role]?.name === name)) kept[name] = fields[name]!;
  }
  return kept;
}

/**
 * The one reader of meaning: for a line of a file, a document of an index, and a line inside such a document.
 * `envelope` holds what a shipper or container wrapped around the line; it only fills gaps.
 */
export function normalise(
  reading: ParsedLine,
  rules: NormaliseRules,
  defaultService: () => string,
  envelope?: Fields,
): Normalised {
  const { format } = reading;
  const aliases = rules.aliases ?? FIELD_ALIASES;
  const own = matchRoles(reading.fields, aliases);
  findLoggerName(own, reading.fields);
  const roles = envelope ? { ...matchEnvelopeRoles(envelope, aliases), ...own } : own;
  const fields = envelope ? { ...envelope, ...reading.fields } : reading.fields;

  const text = textOf(roles.message) ?? "";
  const split = roles.stack ? { message: text, stack: textOf(roles.stack) } : splitStack(text);
  const exchange = parseExchange(roles, format, split.message, rules.durationUnit ?? format.durationUnit);
  let dialect: string | undefined;
  for (const read of DIALECTS) if ((dialect = read(exchange, fields, split.message))) break;

  const { status } = exchange;
  const ids = chooseIds(roles, split.message, format.multiline === true);
  const byStatus = exchange.kind && status !== undefined ? levelOfStatus(status) : undefined;
  const body: EventBody = {
    level: parseLevel(roles.level?.value) ?? (split.stack ? "error" : byStatus),
    service: rules.service ?? statedService(roles) ?? defaultService(),
    host: textOf(roles.host),
    message: messageOf(split.message, dialect, fields, exchange) || (textOf(roles.errorMessage) ?? ""),
    traceId: ids.traceId,
    otherId: ids.otherId,
    correlationId: ids.correlationId,
    user: textOf(roles.user),
    version: textOf(roles.version) ?? (fields["extra.version"] as string | undefined),
    kind: exchange.kind,
    http: httpOf(exchange, textOf(roles.route)),
    durationMs: exchange.durationMs,
    error: undefined,
    span: spanHintsOf(roles, exchange),
    fields: withoutRepeats(fields, roles),
    format: format.name !== "json" ? format.name : dialect && dialect !== "koa" ? dialect : loggerOf(fields),
  };
  body.error = errorFactsOf(body, {
    type: textOf(roles.errorType),
    message: textOf(roles.errorMessage),
    stack: split.stack,
  });
  return { body, time: timeOf(roles, fields, rules), roles, exchange };
}
