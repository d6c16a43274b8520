import type { Example } from "../schema";
import type { TracedRequest } from "../sample/traced-request";
import { hasLoggedDuration } from "../symptoms/gaps";

const EXAMPLES = 3;

/** Picks a few of the requests that lie in the incident period, spread evenly through them. */
export function examplesOf(requests: TracedRequest[]): Example[] {
  const sorted = requests
    .filter(({ inIncident, entry }) => inIncident && entry.traceId)
    .sort((a, b) => a.entry.time - b.entry.time);
  const picks = Array.from({ length: EXAMPLES }, (_, i) => sorted[Math.floor(((i + 0.5) * sorted.length) / EXAMPLES)]);
  return [...new Set(picks)].flatMap((request) => {
    if (!request) return [];
    const { id, traceId, time } = request.entry;
    const root = request.nodes[0]!;
    const { method, route, service, status, durationMs, durationUnknown } = root.span;
    const duration = durationUnknown ? {} : { durationMs, atLeast: !hasLoggedDuration(root) || undefined };
    const name = [method, route].filter(Boolean).join(" ") || service;
    return { traceId: traceId!, eventId: id, time, name, status, ...duration };
  });
}
