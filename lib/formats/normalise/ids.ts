import type { LogEvent } from "@/lib/event/event";
import { isPlaceholder, requestIdIn } from "../extract/ids";
import { textOf, type RoleMatches } from "./roles";
import { parseTraceparent } from "./span-hints";

type Ids = Pick<LogEvent, "traceId" | "otherId" | "correlationId">;

const COUNTER = /^(?:req-\w{1,6}|\d{1,9})$/;

/**
 * The ids of a line. A request id comes before a tracing id, unless only the message names it: the service's other
 * lines then have just the tracing id. In a text format (`isText`), the facts include what the message names.
 */
export function chooseIds(roles: RoleMatches, message: string, isText: boolean): Ids {
  const tracingId = textOf(roles.traceId) ?? (roles.traceparent && parseTraceparent(roles).traceId);
  const localId = textOf(roles.localRequestId);
  const requestId = textOf(roles.requestId) ?? (localId && !COUNTER.test(localId) ? localId : undefined);
  const correlationId = textOf(roles.correlationId);
  if (!tracingId || tracingId === requestId) return { traceId: requestId ?? correlationId ?? localId, correlationId };
  const named = isText || !requestId ? requestIdIn(message) : undefined;
  if (requestId && requestId !== named) return { traceId: requestId, otherId: tracingId, correlationId };
  return {
    traceId: tracingId,
    otherId: named === tracingId || isPlaceholder(named) ? undefined : named,
    correlationId,
  };
}
