import type { Example } from "../explanation";
import type { TracedRequest } from "../sample/traced-request";
import { hasLoggedDuration } from "../symptoms/gaps";

const EXAMPLES = 3;

/** A few of these requests from the incident's period, spread over it. */
export function examplesOf(journeys: TracedRequest[]): Example[] {
  const pool = journeys
    .filter(({ during, entry }) => during && entry.traceId)
    .sort((a, b) => a.entry.time - b.entry.time);
  const picks = Array.from({ length: EXAMPLES }, (_, i) => pool[Math.floor(((i + 0.5) * pool.length) / EXAMPLES)]);
  return [...new Set(picks)].flatMap((journey) => {
    if (!journey) return [];
    const { id, traceId, time } = journey.entry;
    const root = journey.hops[0]!;
    const { method, route, service, status, durationMs, durationUnknown } = root.span;
    const took = durationUnknown ? {} : { durationMs, atLeast: !hasLoggedDuration(root) || undefined };
    const name = [method, route].filter(Boolean).join(" ") || service;
    return { traceId: traceId!, eventId: id, time, name, status, ...took };
  });
}
