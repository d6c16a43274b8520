import type { LogEvent } from "@/lib/event/event";
import type { StoreReader } from "@/lib/store/reader";
import { widenRange, type TimeRange } from "@/lib/time/range";
import { formatInteger } from "@/lib/util/text";
import { buildTimeline } from "./build-timeline";
import { fetchLinesByIds, groupByRequest, lowerCaseIdsOf } from "./gather/by-id";
import type { Timeline } from "./timeline";
import { learnTopology } from "./topology/learn";
import { TIME_ZONE_MARGIN_MS } from "./topology/of-period";

const MAX_TOPOLOGY_REQUESTS = 300;
const MAX_LINES = 50_000;

export interface Timelines {
  /** One for each request, in the same order. */
  timelines: Timeline[];
  /** For each `peer` of a call, the service that handled such calls. */
  callees: Map<string, string>;
}

/** Builds the timelines of many requests, with a topology that is learnt from those same requests. */
export function buildTimelines(requests: { lines: LogEvent[] }[]): Timelines {
  const step = Math.ceil(requests.length / MAX_TOPOLOGY_REQUESTS);
  const topology = learnTopology(requests.filter((_, i) => i % step === 0).map(({ lines }) => lines));
  const timelines = requests.map(({ lines }) => buildTimeline(lines, topology));
  const callees = new Map<string, string>();
  for (const { spans } of timelines) {
    const peers = new Map(spans.map(({ id, peer }) => [id, peer]));
    for (const { kind, parentId, service } of spans) {
      const peer = kind === "server" ? peers.get(parentId ?? "") : undefined;
      if (peer) callees.set(peer, service);
    }
  }
  return { timelines, callees };
}

/** The timelines of ids that were found in `range`; their lines may lie beyond it. Unknown ids are left out. */
export async function fetchTimelines(
  reader: StoreReader,
  ids: string[],
  range: TimeRange,
): Promise<Map<string, Timeline>> {
  const widened = widenRange(range, TIME_ZONE_MARGIN_MS);
  const { events, capped } = await fetchLinesByIds(reader, [...new Set(ids)], widened, MAX_LINES);
  if (capped) {
    const message = `The sampled requests have more than ${formatInteger(MAX_LINES)} lines; only the oldest were read.`;
    reader.warn({ code: "capped", message });
  }
  const requests = groupByRequest(events);
  const { timelines } = buildTimelines(requests.map((lines) => ({ lines })));
  const byId = new Map(requests.flatMap((lines, i) => lines.flatMap(lowerCaseIdsOf).map((id) => [id, timelines[i]!])));
  return new Map(ids.flatMap((id) => (byId.has(id.toLowerCase()) ? [[id, byId.get(id.toLowerCase())!]] : [])));
}
