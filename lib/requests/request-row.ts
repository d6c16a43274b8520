import { z } from "zod";
import type { LogEvent } from "@/lib/event/event";

/** One request, as lists show it. */
export const requestRowSchema = z.object({
  id: z.string().describe("The id of its request line, or else of its last line"),
  time: z.number().describe("The time of that line, in epoch milliseconds"),
  traceId: z.string().optional(),
  service: z.string(),
  host: z.string().optional(),
  method: z.string().optional(),
  path: z.string().optional(),
  status: z.number().optional(),
  durationMs: z.number().optional(),
  firstMessage: z.string().optional().describe("Only if it has no request line; durationMs is then a lower bound"),
  failed: z.boolean().optional().describe("Only if it has no request line: whether it ended with an error"),
});
export type RequestRow = z.infer<typeof requestRowSchema>;

/** A visit that has no request line, and is known only from the service's other lines. */
export interface InferredVisit extends RequestRow {
  route?: string;
  firstMessage: string;
  failed: boolean;
}

export const MAX_ROW_TEXT_LENGTH = 300;

export function rowOfEvent({ id, time, traceId, service, host, http = {}, durationMs }: LogEvent): RequestRow {
  const { method, path, status } = http;
  return { id, time, traceId, service, host, method, path: path?.slice(0, MAX_ROW_TEXT_LENGTH), status, durationMs };
}

/** Keeps only the fields of a row, and so drops a visit's route and sampling weight. */
export function rowOfVisit(visit: InferredVisit): RequestRow {
  const { id, time, traceId, service, host, method, path, durationMs, firstMessage, failed } = visit;
  return { id, time, traceId, service, host, method, path, durationMs, firstMessage, failed };
}
