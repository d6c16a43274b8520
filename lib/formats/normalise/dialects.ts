// A dialect is a logger's own way of describing HTTP requests, which field aliases alone cannot express.
import type { EventKind } from "@/lib/event/core-fields";
import type { Fields } from "@/lib/event/event";
import type { DurationUnit } from "@/lib/event/field-aliases";
import { splitUrl } from "@/lib/event/http";
import { numberOf } from "@/lib/util/numbers";
import { toMs, type HttpExchange } from "./http";

/** The fields without an alias that change how a document is normalised. Detection samples documents with each. */
export const DIALECT_FIELDS = (
  "name v scope event tm extra service_req.path service_req.host service_res.http_code service_res.tm " +
  "reqLife d.alias d.cost d.code d.msg"
).split(" ");

/** A document that has all the fields of one of these lists may be in bunyan's or winston's dialect. */
export const DIALECT_MARKERS = [["scope", "v"], ["scope", "event"], ["reqLife"]];

function textAt(fields: Fields, name: string): string | undefined {
  const value = fields[name];
  return typeof value === "string" && value ? value : undefined;
}

function takeDuration(exchange: HttpExchange, fields: Fields, name: string, unit: DurationUnit): void {
  const value = numberOf(fields[name]);
  if (value === undefined) return;
  exchange.durationMs = toMs(value, unit);
  exchange.durationSource = { name, value, unit };
}

function takeStatus(exchange: HttpExchange, fields: Fields, name: string): void {
  const value = numberOf(fields[name]) ?? 0;
  if (value >= 100 && value < 600) Object.assign(exchange, { status: value, statusSource: { name, value } });
}

const BUNYAN_KINDS = new Map<unknown, EventKind>([
  ["client-req", "request-start"],
  ["client-res", "request"],
  ["service-start", "call-start"],
  ["service-end", "call"],
  ["service-err", "call"],
]);

function applyBunyanScopes(exchange: HttpExchange, fields: Fields): "bunyan" | undefined {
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
}

const WINSTON_KINDS = new Map<unknown, EventKind>([
  ["client-init", "request-start"],
  ["client-response", "request"],
  ["http-start", "call-start"],
  ["http-success", "call"],
  ["http-error", "call"],
  ["http-timeout", "call"],
]);

function applyWinstonEvents(exchange: HttpExchange, fields: Fields): "winston-events" | undefined {
  const { event, reqLife } = fields;
  if (event === undefined || (reqLife === undefined && !WINSTON_KINDS.has(event))) return undefined;
  exchange.kind = WINSTON_KINDS.get(event);
  if (exchange.kind === "request") takeDuration(exchange, fields, "reqLife", "ns");
  if (exchange.kind === "call" || exchange.kind === "call-start") {
    exchange.peer = splitUrl(textAt(fields, "d.url") ?? "").authority;
    exchange.peerName = textAt(fields, "d.alias");
    // On success, `d.code` is the called service's own result code and not an HTTP status.
    if (event === "http-error") takeStatus(exchange, fields, "d.code");
    takeDuration(exchange, fields, "d.cost", "ms");
  }
  return "winston-events";
}

/** winston events leave `content` as "(Empty)", so their message is built from their other fields. */
export function winstonEventMessage(fields: Fields, exchange: HttpExchange): string {
  const subject = [exchange.peerName ?? exchange.method, exchange.path, exchange.status].filter(Boolean).join(" ");
  const detail = textAt(fields, "d.msg");
  return `${String(fields.event)} ${subject}`.trim() + (detail ? `: ${detail}` : "");
}

const ARROW =
  /^\s*(?:-->|<--|xxx|-x-) ([A-Z]{3,7}) (\S+(?:(?<=\[redacted) \S+){0,20})(?: (\d{3})(?: ([\d,.]+) ?(ms|s)\b)?(?: \S+)?)?\s*$/;

/** Koa's loggers write `<-- GET /a 200 7ms`. They disagree on the arrows, so the status marks the closing line. */
function applyKoaArrows(exchange: HttpExchange, message: string): "koa" | undefined {
  const [, method, path, status, amount, unit] = ARROW.exec(message) ?? [];
  if (!method) return undefined;
  Object.assign(exchange, { method, path, kind: status ? "request" : "request-start" });
  if (status) Object.assign(exchange, { status: Number(status), statusSource: undefined });
  if (amount) {
    exchange.durationMs = toMs(Number(amount.replaceAll(",", "")), unit as DurationUnit);
    exchange.durationSource = undefined;
  }
  return "koa";
}

/** Corrects the exchange by the first dialect that the line is in, and returns that dialect's name. */
export const applyDialect = (exchange: HttpExchange, fields: Fields, message: string): string | undefined =>
  applyBunyanScopes(exchange, fields) ?? applyWinstonEvents(exchange, fields) ?? applyKoaArrows(exchange, message);
