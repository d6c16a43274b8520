import { errorFactsOf } from "@/lib/event/error-facts";
import { compact } from "@/lib/event/collections";
import type { Fields, HttpFacts, LogEvent } from "@/lib/event/event";
import { isOnlyCore } from "@/lib/event/fields";
import { levelOfStatus, readLevel } from "@/lib/event/levels";
import { routeOf } from "@/lib/event/routes";
import { SPELLING_TABLE, type DurationUnit, type SpellingTable } from "@/lib/event/spellings";
import { splitStack } from "@/lib/event/stack";
import type { Reading } from "../formats";
import { serviceOfContainer } from "../pods";
import { DIALECTS, loggerOf, winstonEventMessage } from "./dialects";
import { readExchange, type Exchange } from "./exchange";
import { findFacts, textOf, type Facts } from "./facts";
import { readIds } from "./ids";
import { timeOf, type TimeRules } from "./own-time";
import { readSpanHints } from "./span-hints";

export interface ReadingRules extends TimeRules {
  spellings?: SpellingTable;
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
  facts: Facts;
  exchange: Exchange;
}

/** bunyan and pino call the service `name`; on other lines that could be anybody's. */
function findLoggerName(facts: Facts, fields: Fields): void {
  const { name } = fields;
  if (
    facts.service ||
    typeof name !== "string" ||
    !name ||
    !("v" in fields || ("pid" in fields && "hostname" in fields))
  )
    return;
  facts.service = { name: "name", bare: "name", rank: Infinity, value: name };
}

/** The service that a line names, or else the one that a shipper's Kubernetes fields give. */
function statedService({ service, host }: Facts): string | undefined {
  const isPod = host?.bare.includes("pod");
  if (!host || !isPod || (service && !service.bare.includes("container"))) return textOf(service);
  return serviceOfContainer(String(host.value), textOf(service));
}

function factsOfEnvelope(envelope: Fields, spellings: SpellingTable): Facts {
  const { message, ...facts } = findFacts(envelope, spellings);
  return facts;
}

function httpOf({ method, path, status }: Exchange, stated: string | undefined): HttpFacts | undefined {
  const route = stated ?? (path && routeOf(path));
  return method && path && status ? { method, path, route, status } : compact({ method, path, route, status });
}

function messageOf(stated: string, dialect: string | undefined, fields: Fields, exchange: Exchange): string {
  if (dialect === "winston-events" && (!stated || stated === "(Empty)")) return winstonEventMessage(fields, exchange);
  if (stated) return stated;
  // structlog calls the message `event`.
  if (!dialect && typeof fields.event === "string") return fields.event;
  const { method, path, status } = exchange;
  const subject = path ? (method ? `${method} ${path}` : path) : status && String(fields.request ?? "Request");
  return subject ? (status ? `${subject} ${status}` : subject) : String(fields.event ?? "");
}

const CORE_SPELLINGS = new Map<string, keyof Facts>(
  [...SPELLING_TABLE].flatMap(([name, { fact }]) => (isOnlyCore(name) ? [[name, fact] as const] : [])),
);

/** Takes out the fields that the event holds in full elsewhere, under the same name or as long text. */
function withoutRepeats(fields: Fields, facts: Facts): Fields {
  const [message, stack] = [facts.message?.name, facts.stack?.name];
  const kept: Fields = {};
  for (const name in fields) {
    const fact = CORE_SPELLINGS.get(name);
    if (name !== message && name !== stack && !(fact && facts[fact]?.name === name)) kept[name] = fields[name]!;
  }
  return kept;
}

/**
 * The one reader of meaning: for a line of a file, a document of an index, and a line inside such a document.
 * `envelope` holds what a shipper or container wrapped around the line; it only fills gaps.
 */
export function normalise(
  reading: Reading,
  rules: ReadingRules,
  defaultService: () => string,
  envelope?: Fields,
): Normalised {
  const { format } = reading;
  const spellings = rules.spellings ?? SPELLING_TABLE;
  const own = findFacts(reading.fields, spellings);
  findLoggerName(own, reading.fields);
  const facts = envelope ? { ...factsOfEnvelope(envelope, spellings), ...own } : own;
  const fields = envelope ? { ...envelope, ...reading.fields } : reading.fields;

  const text = textOf(facts.message) ?? "";
  const split = facts.stack ? { message: text, stack: textOf(facts.stack) } : splitStack(text);
  const exchange = readExchange(facts, format, split.message, rules.durationUnit ?? format.durationUnit);
  let dialect: string | undefined;
  for (const read of DIALECTS) if ((dialect = read(exchange, fields, split.message))) break;

  const { status } = exchange;
  const ids = readIds(facts, split.message, format.multiline === true);
  const byStatus = exchange.kind && status !== undefined ? levelOfStatus(status) : undefined;
  const body: EventBody = {
    level: readLevel(facts.level?.value) ?? (split.stack ? "error" : byStatus),
    service: rules.service ?? statedService(facts) ?? defaultService(),
    host: textOf(facts.host),
    message: messageOf(split.message, dialect, fields, exchange) || (textOf(facts.errorMessage) ?? ""),
    traceId: ids.traceId,
    otherId: ids.otherId,
    correlationId: ids.correlationId,
    user: textOf(facts.user),
    version: textOf(facts.version) ?? (fields["extra.version"] as string | undefined),
    kind: exchange.kind,
    http: httpOf(exchange, textOf(facts.route)),
    durationMs: exchange.durationMs,
    error: undefined,
    span: readSpanHints(facts, exchange),
    fields: withoutRepeats(fields, facts),
    format: format.name !== "json" ? format.name : dialect && dialect !== "koa" ? dialect : loggerOf(fields),
  };
  body.error = errorFactsOf(body, {
    type: textOf(facts.errorType),
    message: textOf(facts.errorMessage),
    stack: split.stack,
  });
  return { body, time: timeOf(facts, fields, rules), facts, exchange };
}
