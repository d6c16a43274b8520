import { compact } from "@/lib/event/collections";
import type { Attempt, SpanHints } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { isWholeSecond } from "@/lib/event/times";
import { isPlaceholder } from "../named-ids";
import { toMs, type Exchange } from "./exchange";
import { textOf, type Facts, type Found } from "./facts";

function perTry(found: Found | undefined): string[] {
  const text = textOf(found);
  if (text === undefined) return [];
  return text.includes(",") || text.includes(" ") ? text.split(/, ?| : /) : [text];
}

function readAttempts(facts: Facts): Attempt[] | undefined {
  if (!facts.upstreamAddress && !facts.upstreamTime && !facts.upstreamStatus) return undefined;
  const addresses = perTry(facts.upstreamAddress);
  const statuses = perTry(facts.upstreamStatus);
  const times = perTry(facts.upstreamTime);
  const connects = perTry(facts.upstreamConnectTime);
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

export function readTraceparent(facts: Facts): { traceId?: string; parentId?: string } {
  const [, traceId, parentId] = /^[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-/i.exec(textOf(facts.traceparent) ?? "") ?? [];
  return isPlaceholder(traceId) ? {} : { traceId, parentId: isPlaceholder(parentId) ? undefined : parentId };
}

export function readSpanHints(facts: Facts, exchange: Exchange): SpanHints | undefined {
  const attempts = exchange.kind === "request" ? readAttempts(facts) : undefined;
  const spanId = textOf(facts.spanId);
  const parentSpanId = textOf(facts.parentSpanId) ?? (facts.traceparent && readTraceparent(facts).parentId);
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
