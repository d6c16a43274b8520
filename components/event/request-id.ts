import { getJson, useApi } from "@/components/ui/untyped-api";
import type { EventView } from "@/lib/event/view-schema";

interface RequestOfLine {
  traceId?: string;
}

const pathOf = ({ id }: EventView): string => `/api/events/${encodeURIComponent(id)}/request`;
const paramsOf = ({ time }: EventView) => ({ time: Date.parse(time) });

/** The id of a line's request: its own, or that of the request which adopts it. */
export async function findRequestId(event: EventView): Promise<string | undefined> {
  return event.traceId ?? (await getJson<RequestOfLine>(pathOf(event), paramsOf(event))).traceId;
}

/** As `findRequestId`. Undefined until the answer is in. */
export function useRequestId(event: EventView): string | undefined {
  const { data } = useApi<RequestOfLine>(pathOf(event), !event.traceId && paramsOf(event), { fresh: true });
  return event.traceId ?? data?.traceId;
}
