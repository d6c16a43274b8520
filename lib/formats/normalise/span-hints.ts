import { compact } from "@/lib/util/collections";
import type { Attempt, SpanHints } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { isWholeSecond } from "@/lib/time/parse";
import { isPlaceholder } from "../extract/ids";
import { toMs, type HttpExchange } from "./http";
import { textOf, type RoleMatches, type RoleMatch } from "./roles";

function splitAttempts(found: RoleMatch | undefined): string[] {
  const text = textOf(found);
  if (text === undefined) return [];
  return text.includes(",") || text.includes(" ") ? text.split(/, ?| : /) : [text];
}

function attemptsOf(facts: RoleMatches): Attempt[] | undefined {
  if (!facts.upstreamAddress && !facts.upstreamTime && !facts.upstreamStatus) return undefined;
  const addresses = splitAttempts(facts.upstreamAddress);
  const statuses = splitAttempts(facts.upstreamStatus);
  const times = splitAttempts(facts.upstreamTime);
  const connects = splitAttempts(facts.upstreamConnectTime);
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

export function parseTraceparent(facts: RoleMatches): { traceId?: string; parentId?: string } {
  const [, traceId, parentId] = /^[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-/i.exec(textOf(facts.traceparent) ?? "") ?? [];
  return isPlaceholder(traceId) ? {} : { traceId, parentId: isPlaceholder(parentId) ? undefined : parentId };
}

export function spanHintsOf(facts: RoleMatches, exchange: HttpExchange): SpanHints | undefined {
  const attempts = exchange.kind === "request" ? attemptsOf(facts) : undefined;
  const spanId = textOf(facts.spanId);
  const parentSpanId = textOf(facts.parentSpanId) ?? (facts.traceparent && parseTraceparent(facts).parentId);
  const nginxTimed = facts.duration?.bare.endsWith("request_time");
  return compact<SpanHints>({
    seq: numberOf(facts.seq?.value),
    spanId,
    parentSpanId: parentSpanId === spanId ? undefined : parentSpanId,
    startMs: numberOf(facts.begin?.value),
    coarse: (!facts.end && !facts.begin && isWholeSecond(facts.time?.value)) || undefined,
    proxy: (exchange.kind === "request" && (attempts !== undefined || nginxTimed)) || undefined,
    attempts,
    peer: exchange.peer,
    peerName: exchange.peerName,
    address: exchange.kind ? (textOf(facts.address) ?? (facts.port && `:${facts.port.value}`)) : undefined,
    pid: textOf(facts.pid),
    thread: textOf(facts.thread)?.trim() || undefined,
    connection: textOf(facts.connection),
  });
}
