import type { LogEvent } from "@/lib/event/event";
import type { InferredVisit } from "./count/sample-visits";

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
  /** Set when no request line records it. `id` and `time` are then its last line's, and its duration is a lower bound. */
  firstMessage?: string;
  /** With no status: it ended with an error. */
  failed?: boolean;
}

export function rowOfEvent({ id, time, traceId, service, host, http = {}, durationMs }: LogEvent): RequestRow {
  const { method, path, status } = http;
  return { id, time, traceId, service, host, method, path: path?.slice(0, 300), status, durationMs };
}

export function rowOfVisit(visit: InferredVisit): RequestRow {
  const { id, time, traceId, service, host, method, path, durationMs, message, failed } = visit;
  return {
    id,
    time,
    traceId,
    service,
    host,
    method,
    path: path?.slice(0, 300),
    durationMs,
    firstMessage: message,
    failed,
  };
}
