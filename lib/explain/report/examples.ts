import type { Example } from "../schema";
import type { TracedRequest } from "../sample/traced-request";
import { hasLoggedDuration } from "../symptoms/gaps";

const EXAMPLES = 3;

/** A few of these requests from the incident's period, spread over it. */
export function examplesOf(requests: TracedRequest[]): Example[] {
  const pool = requests
    .filter(({ inIncident, entry }) => inIncident && entry.traceId)
    .sort((a, b) => a.entry.time - b.entry.time);
  const picks = Array.from({ length: EXAMPLES }, (_, i) => pool[Math.floor(((i + 0.5) * pool.length) / EXAMPLES)]);
  return [...new Set(picks)].flatMap((request) => {
    if (!request) return [];
    const { id, traceId, time } = request.entry;
    const root = request.nodes[0]!;
    const { method, route, service, status, durationMs, durationUnknown } = root.span;
    const took = durationUnknown ? {} : { durationMs, atLeast: !hasLoggedDuration(root) || undefined };
    const name = [method, route].filter(Boolean).join(" ") || service;
    return { traceId: traceId!, eventId: id, time, name, status, ...took };
  });
}
