import { z } from "zod";
import { allOf, between, equals, exists, not } from "@/lib/query/condition";
import { IS_ERROR, IS_REQUEST } from "@/lib/requests/count/conditions";
import { RED_METRICS } from "@/lib/requests/count/figures";
import { requestRowSchema, rowOfEvent, type RequestRow } from "@/lib/requests/request-row";
import type { Span } from "@/lib/requests/timeline";
import type { StoreReader } from "@/lib/store/reader";
import { ALL_TIME, type TimeRange } from "@/lib/time/range";
import { HOUR_MS, MINUTE_MS } from "@/lib/time/units";
import { groupsOf, maxBy } from "@/lib/util/collections";
import { formatInteger } from "@/lib/util/text";
import { mainRoot, treeOf } from "./span-tree";
import { onlyRequest, type Trace } from "./trace";

const MIN_REQUESTS = 5;
const MAX_NAMES = 100;
const MAX_RELATED_LINES = 2000;
const SUCCEEDED = allOf(not(between("status", { gte: 400 })), not(IS_ERROR));

const usualDurationSchema = z.object({ p50: z.number(), p95: z.number(), requests: z.number() });
/** How long the successful requests to a route, or the successful calls to it, usually take. */
export type UsualDuration = z.infer<typeof usualDurationSchema>;

/** What other requests show about one request. */
export const surroundingsSchema = z.object({
  usual: z.record(z.string(), usualDurationSchema).describe("By span id, where the span's route has enough successes"),
  typicalId: z.string().optional().describe("The id of a successful request to the route that took the median time"),
  related: z.array(requestRowSchema).describe("Requests that share a correlation id with this one, oldest first"),
});
type Surroundings = z.infer<typeof surroundingsSchema>;
export type UsualDurations = Surroundings["usual"];

const kindOfRecord = ({ kind }: Span): string => (kind === "server" ? "request" : "call");

/** From an hour before a span to five minutes after it, in the times that its own service logged. */
function rangeAround({ start, shiftMs = 0 }: Span): TimeRange {
  const logged = Math.round(start - shiftMs);
  return { from: Math.max(0, logged - HOUR_MS), to: logged + 5 * MINUTE_MS };
}

export async function readUsualDurations(reader: StoreReader, spans: Span[]): Promise<UsualDurations> {
  const routed = spans.filter(({ route, kind }) => route && kind !== "attempt");
  const sameAsSpans = (field: "service" | "route") =>
    equals(field, ...[...new Set(routed.map((span) => span[field]!))].slice(0, MAX_NAMES));
  const rows = await reader.aggregate({
    range: rangeAround(spans[0]!),
    where: allOf(equals("kind", "request", "call"), sameAsSpans("service"), sameAsSpans("route"), SUCCEEDED),
    by: [
      { terms: "kind", size: 2 },
      { terms: "service", size: MAX_NAMES },
      { terms: "route", size: MAX_NAMES },
    ],
    metrics: { p50: RED_METRICS.p50, p95: RED_METRICS.p95 },
  });
  const byKey = new Map(rows.map((row) => [row.keys.join("\n"), row]));
  const usual: UsualDurations = {};
  for (const span of routed) {
    const row = byKey.get([kindOfRecord(span), span.service, span.route].join("\n"));
    const { p50, p95 } = row?.values ?? {};
    if (row && row.count >= MIN_REQUESTS && p50 !== undefined && p95 !== undefined) {
      usual[span.id] = { p50, p95, requests: row.count };
    }
  }
  return usual;
}

/** The id of the quickest other success of the root's route that took at least the median time. */
async function findTypicalId(reader: StoreReader, id: string, root: Span, usual: UsualDuration | undefined) {
  if (!root.route) return undefined;
  const { events } = await reader.page({
    range: rangeAround(root),
    where: allOf(
      IS_REQUEST,
      equals("service", root.service),
      equals("route", root.route),
      SUCCEEDED,
      exists("traceId"),
      not(equals("traceId", id)),
      usual && between("durationMs", { gte: usual.p50 }),
    ),
    sortBy: { field: "durationMs", descending: false },
    limit: 50,
  });
  return events.find(({ http }) => (http?.method ?? root.method) === root.method)?.traceId;
}

async function findRelatedRequests(reader: StoreReader, { events }: Trace): Promise<RequestRow[]> {
  const ids = [...new Set(events.flatMap(({ correlationId }) => correlationId ?? []))].slice(0, MAX_NAMES);
  if (!ids.length) return [];
  const own = new Set(events.map(({ traceId }) => traceId));
  const where = equals("correlationId", ...ids);
  const page = await reader.page({ range: ALL_TIME, where, limit: MAX_RELATED_LINES, oldestFirst: true });
  if (page.nextCursor) {
    const message = `Related requests were looked for only in the first ${formatInteger(MAX_RELATED_LINES)} lines with this correlation id.`;
    reader.warn({ code: "capped", message });
  }
  const others = page.events.filter(({ traceId }) => !own.has(traceId));
  return groupsOf(others, ({ traceId = "" }) => traceId).map((lines) =>
    rowOfEvent(maxBy(lines, ({ kind, durationMs = 0 }) => (kind === "request" ? durationMs : -1))!),
  );
}

/** `request` is an index among the requests that used the trace's id. */
export async function readSurroundings(reader: StoreReader, whole: Trace, request: number): Promise<Surroundings> {
  const trace = onlyRequest(whole, request);
  const root = mainRoot(treeOf(trace.spans));
  const [usual, related] = await Promise.all([
    readUsualDurations(reader, trace.spans),
    findRelatedRequests(reader, trace),
  ]);
  return { usual, related, typicalId: await findTypicalId(reader, trace.id, root, usual[root.id]) };
}
