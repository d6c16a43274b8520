import type { EventKind } from "@/lib/event/core-fields";
import type { Fields } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { splitUrl } from "@/lib/event/http";
import type { DurationUnit } from "@/lib/event/field-aliases";
import { toMs, type Dialect, type HttpExchange } from "./http";

const textAt = (fields: Fields, name: string): string | undefined => {
  const value = fields[name];
  return typeof value === "string" && value ? value : undefined;
};

function takeDuration(exchange: HttpExchange, fields: Fields, name: string, unit: DurationUnit): void {
  const amount = numberOf(fields[name]);
  if (amount === undefined) return;
  Object.assign(exchange, {
    durationMs: toMs(amount, unit),
    durationField: name,
    durationUnit: unit,
    unitAssumed: false,
  });
}

function takeStatus(exchange: HttpExchange, fields: Fields, name: string): void {
  const status = numberOf(fields[name]) ?? 0;
  if (status >= 100 && status < 600) Object.assign(exchange, { status, statusField: name });
}

const BUNYAN_KINDS = new Map<unknown, EventKind>([
  ["client-req", "request-start"],
  ["client-res", "request"],
  ["service-start", "call-start"],
  ["service-end", "call"],
  ["service-err", "call"],
]);

const bunyanScopes: Dialect = (exchange, fields) => {
  if (fields.scope === undefined || (fields.v === undefined && !BUNYAN_KINDS.has(fields.event))) return undefined;
  const extra = textAt(fields, "extra") ?? "";
  for (const [, key, value = ""] of extra.matchAll(/(?:^| )([\w.]{1,60})=(.*?)(?= [\w.]{1,60}=|$)/gs)) {
    fields[`extra.${key}`] = value;
  }
  exchange.kind = BUNYAN_KINDS.get(fields.event) ?? exchange.kind;
  if (exchange.kind === "call" || exchange.kind === "call-start") {
    exchange.path = textAt(fields, "service_req.path");
    exchange.method = textAt(fields, "service_req.method");
    exchange.peer = textAt(fields, "service_req.host");
    takeStatus(exchange, fields, "service_res.http_code");
    takeDuration(exchange, fields, "service_res.tm", "ms");
  } else if (exchange.kind) {
    exchange.method ??= textAt(fields, "extra.method");
    takeStatus(exchange, fields, "extra.http_code");
    takeDuration(exchange, fields, "tm", "ms");
  }
  return "bunyan";
};

const WINSTON_KINDS = new Map<unknown, EventKind>([
  ["client-init", "request-start"],
  ["client-response", "request"],
  ["http-start", "call-start"],
  ["http-success", "call"],
  ["http-error", "call"],
  ["http-timeout", "call"],
]);

const winstonEvents: Dialect = (exchange, fields) => {
  if (fields.event === undefined || (fields.reqLife === undefined && !WINSTON_KINDS.has(fields.event)))
    return undefined;
  exchange.kind = WINSTON_KINDS.get(fields.event);
  if (exchange.kind === "request") takeDuration(exchange, fields, "reqLife", "ns");
  if (exchange.kind === "call" || exchange.kind === "call-start") {
    exchange.peer = splitUrl(textAt(fields, "d.url") ?? "").authority;
    exchange.peerName = textAt(fields, "d.alias");
    // On success `d.code` is the callee's own result code.
    if (fields.event === "http-error") takeStatus(exchange, fields, "d.code");
    takeDuration(exchange, fields, "d.cost", "ms");
  }
  return "winston-events";
};

const ARROW =
  /^\s*(?:-->|<--|xxx|-x-) ([A-Z]{3,7}) (\S+(?:(?<=\[redacted) \S+){0,20})(?: (\d{3})(?: ([\d,.]+) ?(ms|s)\b)?(?: \S+)?)?\s*$/;

/** Koa's habit. Loggers disagree on which arrow is which, so the status tells the closing line. */
const koaArrows: Dialect = (exchange, _fields, message) => {
  const match = ARROW.exec(message);
  if (!match) return undefined;
  const [, method, path, status, amount, unit] = match;
  Object.assign(exchange, { method, path, kind: status ? "request" : "request-start" });
  if (status) Object.assign(exchange, { status: Number(status), statusField: undefined });
  if (amount) {
    const durationMs = toMs(Number(amount.replaceAll(",", "")), unit as DurationUnit);
    Object.assign(exchange, { durationMs, durationField: undefined });
  }
  return "koa";
};

export const DIALECTS: Dialect[] = [bunyanScopes, winstonEvents, koaArrows];

/** The fields, beside the table of spellings, whose presence changes how a document is read. */
export const DIALECT_FIELDS = (
  "name v scope event tm extra service_req.path service_req.host service_res.http_code service_res.tm " +
  "reqLife d.alias d.cost d.code d.msg"
).split(" ");

/** Which logger wrote a JSON line, for the user's information. */
export function loggerOf(fields: Fields): string {
  if ("ecs.version" in fields || "log.level" in fields) return "ecs";
  if ("logger_name" in fields) return "logstash";
  if ("remote_addr" in fields && "status" in fields && !("level" in fields)) return "nginx-json";
  if ("event" in fields && "level" in fields && !("msg" in fields || "message" in fields)) return "structlog";
  if (typeof fields.timestamp === "number" && "pid" in fields && "context" in fields) return "nest";
  if ("v" in fields && "name" in fields) return "bunyan";
  if (typeof fields.level === "number" || ("msg" in fields && "time" in fields)) return "pino";
  return "message" in fields && ("level" in fields || "severity" in fields) ? "winston" : "json";
}

/** winston events leave `content` as "(Empty)", so their message is put together from the event. */
export function winstonEventMessage(fields: Fields, exchange: HttpExchange): string {
  const subject = [exchange.peerName ?? exchange.method, exchange.path, exchange.status].filter(Boolean).join(" ");
  const detail = textAt(fields, "d.msg");
  return `${String(fields.event)} ${subject}`.trim() + (detail ? `: ${detail}` : "");
}
