import { compact, type Attempt, type SpanHints } from "@/lib/event/event";
import { numberOf } from "@/lib/event/fields";
import { isWholeSecond } from "@/lib/event/times";
import { toMs, type Exchange } from "./exchange";
import { textOf, type Facts, type Found } from "./facts";

const perTry = (found: Found | undefined): string[] => textOf(found)?.split(/, ?| : /) ?? [];

function readAttempts(facts: Facts): Attempt[] | undefined {
  if (!facts.upstreamAddress && !facts.upstreamTime && !facts.upstreamStatus) return undefined;
  const [addresses, statuses, times, connects] = [
    perTry(facts.upstreamAddress),
    perTry(facts.upstreamStatus),
    perTry(facts.upstreamTime),
    perTry(facts.upstreamConnectTime),
  ];
  return Array.from({ length: Math.max(addresses.length, statuses.length, times.length) }, (_, i) => {
    const seconds = numberOf(times[i]);
    const attempt: Attempt = {
      address: addresses[i] === "-" ? undefined : addresses[i],
      status: numberOf(statuses[i]),
      durationMs: seconds === undefined ? undefined : toMs(seconds, "s"),
      unconnected: connects[i] === "-" || undefined,
    };
    return compact(attempt) ?? {};
  });
}

export function readTraceparent(facts: Facts): { traceId?: string; parentId?: string } {
  const [, traceId, parentId] = /^[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-/i.exec(textOf(facts.traceparent) ?? "") ?? [];
  return { traceId, parentId };
}

export function readSpanHints(facts: Facts, exchange: Exchange): SpanHints | undefined {
  const attempts = exchange.kind === "request" ? readAttempts(facts) : undefined;
  const spanId = textOf(facts.spanId);
  const parentSpanId = textOf(facts.parentSpanId) ?? readTraceparent(facts).parentId;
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
    connection: textOf(facts.connection),
  });
}
