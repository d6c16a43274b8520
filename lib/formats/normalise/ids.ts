import { isPlaceholder, requestIdIn } from "../extract/ids";
import { textOf, type FieldSource, type RoleMatches } from "./roles";
import { parseTraceparent } from "./span-hints";

const COUNTER = /^(?:req-\w{1,6}|\d{1,9})$/;

/**
 * Chooses a line's main id and its second id. A request id comes before a tracing id, unless only the message names it,
 * because the service's other lines then have just the tracing id. In a text format (`isText`), a request id in `roles`
 * may itself have been extracted from the message.
 */
export function chooseIds(
  roles: RoleMatches,
  message: string,
  isText: boolean,
): { traceId?: string; otherId?: string; source?: FieldSource } {
  const tracingId = textOf(roles.traceId) ?? (roles.traceparent && parseTraceparent(roles).traceId);
  const local = roles.localRequestId;
  const request = roles.requestId ?? (local && !COUNTER.test(String(local.value)) ? local : undefined);
  const requestId = textOf(request);
  if (!tracingId || tracingId === requestId) {
    const source = request ?? roles.correlationId ?? local;
    return { traceId: textOf(source), source };
  }
  const named = isText || !requestId ? requestIdIn(message) : undefined;
  if (requestId && requestId !== named) return { traceId: requestId, otherId: tracingId, source: request };
  const otherId = named === tracingId || isPlaceholder(named) ? undefined : named;
  return { traceId: tracingId, otherId, source: roles.traceId ?? roles.traceparent };
}
