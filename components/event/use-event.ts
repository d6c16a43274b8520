import { getJson, useApi } from "@/components/ui/api";
import type { EventView } from "@/lib/event/view-schema";

/** What the routes under `/api/events/{id}` need to find an event. */
export type EventKey = Pick<EventView, "id" | "time">;
export const eventParams = ({ id, time }: EventKey) => ({ id, time: Date.parse(time) });

/** Fetches an event with its original line; `whole` turns off truncation. It waits while `key` is undefined. */
export function useEvent(key: EventKey | undefined, whole = false) {
  return useApi("/api/events/{id}", key ? { ...eventParams(key), whole } : false, { fresh: true });
}

/** The id of an event's request. For an event that has none, the server finds the request that it belongs to. */
export async function findRequestId(event: EventView): Promise<string | undefined> {
  return event.traceId ?? (await getJson("/api/events/{id}/request", eventParams(event))).traceId;
}

/** `findRequestId` as a hook. */
export function useRequestId(event: EventView): string | undefined {
  const { data } = useApi("/api/events/{id}/request", !event.traceId && eventParams(event), { fresh: true });
  return event.traceId ?? data?.traceId;
}
