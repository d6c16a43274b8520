import type { EventKind } from "@/lib/event/core-fields";
import { numberOf } from "@/lib/util/numbers";
import { splitUrl } from "@/lib/event/http";
import { MS_PER_UNIT, unitOfName, type DurationUnit } from "@/lib/event/field-aliases";
import type { Format } from "../format";
import { DURATION_WITH_UNIT, textOf, type FieldSource, type RoleMatches } from "./roles";

/** What a line says about an HTTP request that its service handled or made. */
export interface HttpExchange {
  kind?: EventKind;
  method?: string;
  path?: string;
  status?: number;
  durationMs?: number;
  peer?: string;
  peerName?: string;
  statusSource?: FieldSource;
  durationSource?: FieldSource;
}

export const toMs = (amount: number, unit: DurationUnit): number => Math.round(amount * MS_PER_UNIT[unit] * 1e6) / 1e6;

/** Tomcat's `%D` is in milliseconds up to version 9 and in microseconds from 10. Begin and end times show which. */
function unitByInterval(amount: number, roles: RoleMatches): DurationUnit | undefined {
  const intervalMs = Number(roles.end?.value) - Number(roles.begin?.value);
  if (Number.isNaN(intervalMs)) return undefined;
  return Math.abs(amount - intervalMs) <= Math.max(2, intervalMs / 10) ? "ms" : "us";
}

function parseDuration(roles: RoleMatches, statedUnit: DurationUnit | undefined): HttpExchange {
  if (!roles.duration) return {};
  const { value, name, baseName } = roles.duration;
  const amount = numberOf(value);
  if (amount === undefined) {
    const [, digits, unit = "ms"] = DURATION_WITH_UNIT.exec(String(value)) ?? [];
    return { durationMs: toMs(Number(digits), unit.replace("µ", "u") as DurationUnit) };
  }
  const known = unitOfName(baseName) ?? unitByInterval(amount, roles) ?? statedUnit;
  const unit = known ?? "ms";
  return { durationMs: toMs(amount, unit), durationSource: { name, value, unit, unitAssumed: !known } };
}

/** The phrases by which a message marks an outgoing call, a request's start, and a request that its client gave up. */
export const KIND_PHRASES = {
  outgoing: ["outgoing", "outbound", "upstream call", "upstream request", "upstream response", "calling", "call to"],
  arriving: ["incoming request", "request received", "request started"],
  aborted: "request aborted",
};
const OUTGOING = new RegExp(String.raw`\b(?:${KIND_PHRASES.outgoing.join("|")})\b`, "i");
const ARRIVING = new RegExp(`^(?:${KIND_PHRASES.arriving.join("|")})$`, "i");
/** A message such as `Received POST /orders`, which names a request but is not its request line. */
const RECEIVED =
  /^(?:(?:Received|Incoming|Handling|Started|Before)(?: an?)?(?: HTTP)?(?: request)?(?: for)?|Request(?: received| started)?):? \[?(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS) (?:request (?:for|to|on) )?"?(\/[^\s"\],]*)/i;

function kindOf(exchange: HttpExchange, roles: RoleMatches, format: Format, message: string): EventKind | undefined {
  if (format.access) return "request";
  // An application's text log may mention a status, but the request line is in its access log.
  if (format.multiline) return undefined;
  const { status, durationMs, path, peer } = exchange;
  if (status === undefined) {
    if (message === KIND_PHRASES.aborted && durationMs !== undefined) return "request";
    return path && ARRIVING.test(message) ? "request-start" : undefined;
  }
  if (roles.accessMark && path) return "request";
  if (durationMs === undefined) return undefined;
  // ECS puts the server's own address in `url.full`. In any other field, an absolute URL is that of a call.
  const isRemoteUrl = peer && !/^url\./.test(roles.path?.baseName ?? "");
  return isRemoteUrl || OUTGOING.test(message.slice(0, 200)) ? "call" : "request";
}

function splitRequestLine(line: string | undefined): [method?: string, target?: string] {
  if (line === undefined) return [];
  const [space, protocol] = [line.indexOf(" "), line.lastIndexOf(" HTTP/")];
  return [line.slice(0, space).toUpperCase(), line.slice(space + 1, protocol > space ? protocol : undefined)];
}

/** The exchange as the line's roles give it. A dialect may correct it afterwards. */
export function parseExchange(roles: RoleMatches, format: Format, message: string, unit?: DurationUnit): HttpExchange {
  const [lineMethod, lineTarget] = splitRequestLine(textOf(roles.requestLine));
  const target = lineTarget ?? textOf(roles.path);
  const url = target === undefined ? undefined : splitUrl(target);
  const exchange = parseDuration(roles, unit);
  exchange.method = lineMethod ?? textOf(roles.method)?.toUpperCase();
  exchange.path = url?.path;
  exchange.peer = url?.authority;
  exchange.status = numberOf(roles.status?.value);
  exchange.statusSource = roles.status;
  exchange.kind = kindOf(exchange, roles, format, message);
  if (exchange.kind !== "call") exchange.peer = undefined;
  const received = exchange.kind || exchange.path ? null : RECEIVED.exec(message);
  if (received) [exchange.method, exchange.path] = [received[1]!.toUpperCase(), splitUrl(received[2]!).path];
  return exchange;
}
