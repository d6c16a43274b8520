import type { EventView } from "@/lib/event/view-schema";

export const MAX_TAIL_LINES = 5000;

/** The lines of a live tail, latest arrival first, so that a late line shows at the top like any other. */
export interface TailBuffer {
  events: EventView[];
  /** How many lines have arrived since the tail began, including those that no longer fit in `events`. */
  arrived: number;
}

export function withArrivals(buffer: TailBuffer, events: EventView[]): TailBuffer {
  const knownIds = new Set(buffer.events.map(({ id }) => id));
  const fresh = events.filter(({ id }) => !knownIds.has(id));
  if (!fresh.length) return buffer;
  return { events: [...fresh, ...buffer.events].slice(0, MAX_TAIL_LINES), arrived: buffer.arrived + fresh.length };
}
