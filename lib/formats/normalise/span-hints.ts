import { compact } from "@/lib/util/collections";
import type { Attempt, SpanHints } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { isWholeSecond } from "@/lib/time/parse";
import { isPlaceholder } from "../extract/ids";
import { toMs, type HttpExchange } from "./http";
import { textOf, type RoleMatches, type RoleMatch } from "./roles";

/** nginx lists a value for each upstream attempt, separated by commas, or by colons after an internal redirect. */
function splitAttempts(match: RoleMatch | undefined): string[] {
  const text = textOf(match);
  if (text === undefined) return [];
  return text.includes(",") || text.includes(" ") ? text.split(/, ?| : /) : [text];
}

function attemptsOf(roles: RoleMatches): Attempt[] | undefined {
  if (!roles.upstreamAddress && !roles.upstreamTime && !roles.upstreamStatus) return undefined;
  const addresses = splitAttempts(roles.upstreamAddress);
  const statuses = splitAttempts(roles.upstreamStatus);
  const times = splitAttempts(roles.upstreamTime);
  const connects = splitAttempts(roles.upstreamConnectTime);
  const attempts: Attempt[] = [];
  for (let i = 0; i < Math.max(addresses.length, statuses.length, times.length); i++) {
    const attempt: Attempt = {};
    const status = numberOf(statuses[i]);
    const seconds = numberOf(times[i]);
    if (addresses[i] && addresses[i] !== "-") attempt.address = addresses[i];
    if (status !== undefined) attempt.status = status;
    if (seconds !== undefined) attempt.durationMs = toMs(seconds, "s");
    if (connects[i] === "-") attempt.unconnected = true;
    attempts.push(attempt);
  }
  return attempts;
}

/** The ids in a W3C `traceparent` header. */
export function parseTraceparent(roles: RoleMatches): { traceId?: string; parentId?: string } {
  const [, traceId, parentId] = /^[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-/i.exec(textOf(roles.traceparent) ?? "") ?? [];
  return isPlaceholder(traceId) ? {} : { traceId, parentId: isPlaceholder(parentId) ? undefined : parentId };
}

export function spanHintsOf(roles: RoleMatches, exchange: HttpExchange): SpanHints | undefined {
  const attempts = exchange.kind === "request" ? attemptsOf(roles) : undefined;
  const spanId = textOf(roles.spanId);
  const parentSpanId = textOf(roles.parentSpanId) ?? (roles.traceparent && parseTraceparent(roles).parentId);
  const isTimedByNginx = roles.duration?.baseName.endsWith("request_time");
  return compact<SpanHints>({
    seq: numberOf(roles.seq?.value),
    spanId,
    parentSpanId: parentSpanId === spanId ? undefined : parentSpanId,
    startMs: numberOf(roles.begin?.value),
    coarse: (!roles.end && !roles.begin && isWholeSecond(roles.time?.value)) || undefined,
    proxy: (exchange.kind === "request" && (attempts !== undefined || isTimedByNginx)) || undefined,
    attempts,
    peer: exchange.peer,
    peerName: exchange.peerName,
    address: exchange.kind ? (textOf(roles.address) ?? (roles.port && `:${roles.port.value}`)) : undefined,
    connection: textOf(roles.connection),
  });
}
