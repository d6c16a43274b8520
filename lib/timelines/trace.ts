import { z } from "zod";
import { listView } from "@/lib/event/view";
import { eventViewSchema } from "@/lib/event/view-schema";
import { buildTimeline } from "@/lib/requests/build-timeline";
import { addAdoptedLines, fetchRequest, MAX_REQUEST_LINES } from "@/lib/requests/gather/gather";
import { adoptionSchema, clockCorrectionSchema, spanSchema } from "@/lib/requests/schema";
import { learnTopologyAround } from "@/lib/requests/topology/of-period";
import type { StoreReader } from "@/lib/store/reader";
import { extentOf } from "@/lib/store/select";
import { isoTime } from "@/lib/time/iso";
import { Problem } from "@/lib/util/problem";
import { formatInteger } from "@/lib/util/text";
import { splitRequests } from "./span-tree";

const traceEventSchema = eventViewSchema.extend({
  spanId: z.string().describe("The id of the timeline's span that holds the line"),
  at: z.number().describe("Epoch milliseconds, after clock correction"),
  shiftMs: z.number().optional().describe("The clock correction that was added to the logged time"),
  adopted: adoptionSchema.optional().describe("How a line with no id was matched to the request"),
});
export type TraceEvent = z.infer<typeof traceEventSchema>;

export const traceSchema = z.object({
  id: z.string(),
  spans: z.array(spanSchema).describe("Depth first: a parent before its children, siblings by start"),
  events: z.array(traceEventSchema).describe("Oldest first"),
  corrections: z.array(clockCorrectionSchema),
});
export type Trace = z.infer<typeof traceSchema>;

async function notFound(reader: StoreReader, id: string): Promise<Problem> {
  const extent = await extentOf(reader);
  const contents = extent
    ? `whose lines run from ${isoTime(extent.from)} to ${isoTime(extent.to - 1)}`
    : "which holds no lines yet";
  const looked = `Spoor looked at the request, trace and correlation ids in ${reader.store.label}, ${contents}.`;
  const warnings = reader.warnings.map(({ message }) => ` ${message}`).join("");
  return new Problem("trace_not_found", `No line has the id “${id}”. ${looked}${warnings}`, 404);
}

/** Builds the trace of a request id, a tracing id or a correlation id, with no limit on time. */
export async function findTrace(reader: StoreReader, id: string): Promise<Trace> {
  const { events, capped } = await fetchRequest(reader, id);
  if (!events.length) throw await notFound(reader, id);
  if (capped) {
    const cap = formatInteger(MAX_REQUEST_LINES);
    const message = `This id has more than ${cap} lines. The timeline shows the first ${cap}; search for the id to see the rest.`;
    reader.warn({ code: "capped", message });
  }
  const [topology, all] = await Promise.all([learnTopologyAround(reader, events), addAdoptedLines(reader, events)]);
  const { spans, lines, corrections } = buildTimeline(all, topology);
  const views = lines.map(({ event: { adopted, ...event }, ...rest }) => ({ ...listView(event), ...rest, adopted }));
  return { id, spans, events: views, corrections };
}

/** Narrows a trace to one of the requests that used its id, counted from 0. */
export function onlyRequest(trace: Trace, index: number): Trace {
  const requests = splitRequests(trace.spans);
  const spans = requests[index];
  if (!spans) throw new Problem("bad_request", `request: use 0 to ${requests.length - 1} for this id.`);
  const ids = new Set(spans.map(({ id }) => id));
  return { ...trace, spans, events: trace.events.filter(({ spanId }) => ids.has(spanId)) };
}
