import type { LogEvent } from "@/lib/event/event";

/** One request, as lists show it. */
export interface RequestRow {
  /** The id of its line. */
  id: string;
  /** The time of that line, in epoch milliseconds. */
  time: number;
  traceId?: string;
  service: string;
  host?: string;
  method?: string;
  path?: string;
  status?: number;
  durationMs?: number;
}

export function rowOf({ id, time, traceId, service, host, http = {}, durationMs }: LogEvent): RequestRow {
  const { method, path, status } = http;
  return { id, time, traceId, service, host, method, path: path?.slice(0, 300), status, durationMs };
}
