// These are kept apart from timeline.ts and count/basis.ts, which the browser loads, so that it does not load zod.
import { z } from "zod";

export const spanSchema = z.object({
  id: z.string(),
  parentId: z.string().nullable(),
  service: z.string().describe("The service that handled the request, or that made the call or attempt"),
  kind: z.enum(["server", "client", "attempt"]).describe("A handled request, an outgoing call, or a proxy's attempt"),
  name: z.string(),
  start: z.number().describe("Epoch milliseconds, after clock correction"),
  durationMs: z.number().describe("Only a lower bound if `inferred` has `span` but not `duration`"),
  durationUnknown: z.boolean().optional().describe("No line bounds the duration, so ignore durationMs"),
  job: z.boolean().optional().describe("The span is a scheduled job, not a request"),
  status: z.number().optional(),
  failed: z.boolean(),
  method: z.string().optional(),
  path: z.string().optional(),
  route: z.string().optional(),
  host: z.string().optional(),
  peer: z.string().optional().describe("Where a call or attempt went: the callee's name if logged, else its address"),
  unfinished: z.boolean().optional().describe("The span began, and no line says that it ended"),
  unconnected: z.boolean().optional().describe("The attempt never got a connection"),
  evidence: z
    .enum(["span-id", "call", "path", "sequence", "topology", "line", "time"])
    .optional()
    .describe("The strongest evidence for the span's parent"),
  inferred: z
    .array(z.enum(["span", "start", "rough-start", "duration", "status", "parent"]))
    .optional()
    .describe("What Spoor worked out because no line states it; `parent` means that another caller fits as well"),
  shiftMs: z.number().optional().describe("The clock correction that was added to the logged times"),
  error: z
    .object({ hash: z.string(), type: z.string().optional(), message: z.string().optional() })
    .optional()
    .describe("The most detailed error among the span's own lines"),
});

export const adoptionSchema = z.enum(["thread", "neighbour", "connection"]);

export const clockCorrectionSchema = z.object({
  service: z.string(),
  sources: z.array(z.string()),
  shiftMs: z.number().describe("What was added to the logged times of these sources"),
  zone: z.boolean().describe("The size of the shift shows that the lines were parsed in the wrong time zone"),
});

export const countingBasisSchema = z.object({
  countedFrom: z
    .array(z.enum(["request-lines", "span-ids", "request-ids"]))
    .describe("What was counted; several if logging changed within the range or differs between services"),
  estimated: z
    .array(z.enum(["requests", "errors", "durations"]))
    .optional()
    .describe("The figures that were estimated from a sample"),
  lowerBounds: z.boolean().optional().describe("Durations run only from a request's first line to its last"),
  partlyTimed: z.boolean().optional().describe("Durations cover only the requests counted in the commonest way"),
});
