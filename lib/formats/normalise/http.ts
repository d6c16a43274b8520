import type { EventKind } from "@/lib/event/core-fields";
import type { Fields } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { splitUrl } from "@/lib/event/http";
import { MS_PER_UNIT, unitOfName, type DurationUnit } from "@/lib/event/field-aliases";
import type { Format } from "../format";
import { DURATION_WITH_UNIT, textOf, type RoleMatches } from "./roles";

/** What a line says of an HTTP request that it handled or made. */
export interface HttpExchange {
  kind?: EventKind;
  method?: string;
  path?: string;
  status?: number;
  durationMs?: number;
  peer?: string;
  peerName?: string;
  /** The fields that held the status and the duration, where a field did. */
  statusField?: string;
  durationField?: string;
  durationUnit?: DurationUnit;
  /** Nothing on the line says what unit the duration is in. */
  unitAssumed?: boolean;
}

export const toMs = (amount: number, unit: DurationUnit): number => Math.round(amount * MS_PER_UNIT[unit] * 1e6) / 1e6;

/** Tomcat's `%D` is milliseconds up to version 9 and microseconds from 10; begin and end settle it. */
function unitBySpan(amount: number, roles: RoleMatches): DurationUnit | undefined {
  const span = Number(roles.end?.value) - Number(roles.begin?.value);
  if (Number.isNaN(span)) return undefined;
  return Math.abs(amount - span) <= Math.max(2, span / 10) ? "ms" : "us";
}

function parseDuration(roles: RoleMatches, statedUnit: DurationUnit | undefined): HttpExchange {
  if (!roles.duration) return {};
  const { value, name, bare } = roles.duration;
  const amount = numberOf(value);
  if (amount === undefined) {
    const [, digits, unit = "ms"] = DURATION_WITH_UNIT.exec(String(value)) ?? [];
    return { durationMs: toMs(Number(digits), unit.replace("µ", "u") as DurationUnit) };
  }
  const known = unitOfName(bare) ?? unitBySpan(amount, roles) ?? statedUnit;
  const durationUnit = known ?? "ms";
  return { durationMs: toMs(amount, durationUnit), durationField: name, durationUnit, unitAssumed: !known };
}

const OUTGOING = /\b(?:outgoing|outbound|upstream (?:call|request|response)|calling|call to)\b/i;
const ARRIVING = /^(?:incoming request|request (?:received|started))$/i;
/** An ordinary line that says which request has come in. */
const RECEIVED =
  /^(?:(?:Received|Incoming|Handling|Started|Before)(?: an?)?(?: HTTP)?(?: request)?(?: for)?|Request(?: received| started)?):? \[?(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS) (?:request (?:for|to|on) )?"?(\/[^\s"\],]*)/i;

function kindOf(exchange: HttpExchange, roles: RoleMatches, format: Format, message: string): EventKind | undefined {
  if (format.access) return "request";
  // An application's text log may mention a status; its access log is the record of the request.
  if (format.multiline) return undefined;
  const { status, durationMs, path, peer } = exchange;
  if (status === undefined) {
    if (message === "request aborted" && durationMs !== undefined) return "request";
    return path && ARRIVING.test(message) ? "request-start" : undefined;
  }
  if (roles.accessMark && path) return "request";
  if (durationMs === undefined) return undefined;
  // ECS writes a server's own address in `url.full`; elsewhere an absolute URL is somebody else's.
  const elsewhere = peer && !/^url\./.test(roles.path?.bare ?? "");
  return elsewhere || OUTGOING.test(message.slice(0, 200)) ? "call" : "request";
}

function splitRequestLine(line: string | undefined): [method?: string, target?: string] {
  if (line === undefined) return [];
  const [space, protocol] = [line.indexOf(" "), line.lastIndexOf(" HTTP/")];
  return [line.slice(0, space).toUpperCase(), line.slice(space + 1, protocol > space ? protocol : undefined)];
}

/** The exchange of a line in no particular dialect. */
export function parseExchange(roles: RoleMatches, format: Format, message: string, unit?: DurationUnit): HttpExchange {
  const [lineMethod, lineTarget] = splitRequestLine(textOf(roles.requestLine));
  const target = lineTarget ?? textOf(roles.path);
  const url = target === undefined ? undefined : splitUrl(target);
  const exchange = parseDuration(roles, unit);
  exchange.method = lineMethod ?? textOf(roles.method)?.toUpperCase();
  exchange.path = url?.path;
  exchange.peer = url?.authority;
  exchange.status = numberOf(roles.status?.value);
  exchange.statusField = roles.status?.name;
  exchange.kind = kindOf(exchange, roles, format, message);
  if (exchange.kind !== "call") exchange.peer = undefined;
  const received = exchange.kind || exchange.path ? null : RECEIVED.exec(message);
  if (received) [exchange.method, exchange.path] = [received[1]!.toUpperCase(), splitUrl(received[2]!).path];
  return exchange;
}

/** Reads a logger's own conventions into the exchange, and gives their name; undefined if the line is not of them. */
export type Dialect = (exchange: HttpExchange, fields: Fields, message: string) => string | undefined;
