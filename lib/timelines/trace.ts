import { Problem } from "@/lib/util/problem";
import type { EventView } from "@/lib/event/view-schema";
import { listView } from "@/lib/event/view";
import type { StoreReader } from "@/lib/store/reader";
import { extentOf } from "@/lib/store/select";
import { splitRequests } from "./span-tree";
import { buildTimeline } from "@/lib/requests/build-timeline";
import { fetchRequest, MAX_REQUEST_LINES, addAdoptedLines } from "@/lib/requests/gather/gather";
import { learnTopologyAround } from "@/lib/requests/topology/of-period";
import type { ClockCorrection, TimelineLine, GatheredEvent, Span } from "@/lib/requests/timeline";

export type TraceEvent = EventView & Omit<TimelineLine, "event"> & Pick<GatheredEvent, "adopted">;

/** A timeline as the API gives it. */
export interface Trace {
  id: string;
  spans: Span[];
  events: TraceEvent[];
  corrections: ClockCorrection[];
}

async function notFound(reader: StoreReader, id: string): Promise<Problem> {
  const extent = await extentOf(reader);
  const iso = (time: number): string => new Date(time).toISOString();
  const held = extent
    ? `whose lines run from ${iso(extent.from)} to ${iso(extent.to - 1)}`
    : "which holds no lines yet";
  const looked = `Spoor looked at the request, trace and correlation ids in ${reader.store.label}, ${held}.`;
  const doubts = reader.warnings.map(({ message }) => ` ${message}`).join("");
  return new Problem("trace_not_found", `No line has the id “${id}”. ${looked}${doubts}`, 404);
}

/** The timeline of a request id, a tracing id or a correlation id, from all of time. */
export async function findTrace(reader: StoreReader, id: string): Promise<Trace> {
  const { events, capped } = await fetchRequest(reader, id);
  if (!events.length) throw await notFound(reader, id);
  if (capped) {
    const cap = MAX_REQUEST_LINES.toLocaleString("en");
    const message = `This id has more than ${cap} lines. The timeline shows the first ${cap}; search for the id to see the rest.`;
    reader.warn({ code: "capped", message });
  }
  const [topology, whole] = await Promise.all([learnTopologyAround(reader, events), addAdoptedLines(reader, events)]);
  const { spans, lines, corrections } = buildTimeline(whole, topology);
  const views = lines.map(({ event: { adopted, ...event }, ...place }) => ({ ...listView(event), ...place, adopted }));
  return { id, spans, events: views, corrections };
}

/** One of the requests that used a trace's id, counted from 0. */
export function onlyRequest(trace: Trace, index: number): Trace {
  const requests = splitRequests(trace.spans);
  const spans = requests[index];
  if (!spans) throw new Problem("bad_request", `request: use 0 to ${requests.length - 1} for this id.`);
  const ids = new Set(spans.map(({ id }) => id));
  return { ...trace, spans, events: trace.events.filter(({ spanId }) => ids.has(spanId)) };
}
