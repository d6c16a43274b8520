import { z } from "zod";
import { maxBy, groupBy } from "@/lib/util/collections";
import { allOf, between, equals, exists, not } from "@/lib/query/condition";
import { ALL_TIME, type TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { mainRoot, treeOf } from "./span-tree";
import { requestRowSchema, rowOfEvent, type RequestRow } from "@/lib/requests/request-row";
import type { Span } from "@/lib/requests/timeline";
import { onlyRequest, type Trace } from "./trace";

const MINUTE = 60_000;
const MIN_REQUESTS = 5;
const MAX_NAMES = 100;
const MAX_RELATED_LINES = 2000;
const SUCCEEDED = allOf(not(between("status", { gte: 400 })), not(equals("level", "error", "fatal")));

const usualDurationSchema = z.object({ p50: z.number(), p95: z.number(), requests: z.number() });
/** How long the successful requests to a route, or the successful calls to it, usually take. */
export type UsualDuration = z.infer<typeof usualDurationSchema>;

/** What other requests show about one request. */
export const surroundingsSchema = z.object({
  usual: z.record(z.string(), usualDurationSchema).describe("By span id, where the span's route has enough successes"),
  typicalId: z.string().optional().describe("The id of a successful request to the route that took the median time"),
  related: z.array(requestRowSchema).describe("Requests that share a correlation id with this one, oldest first"),
});
export type Surroundings = z.infer<typeof surroundingsSchema>;

const kindOfRecord = ({ kind }: Span): string => (kind === "server" ? "request" : "call");

/** The hour up to a few minutes after the request, by its root's own clock. */
function rangeAround({ start, shiftMs = 0 }: Span): TimeRange {
  const logged = Math.round(start - shiftMs);
  return { from: Math.max(0, logged - 60 * MINUTE), to: logged + 5 * MINUTE };
}

export async function readUsualDurations(reader: StoreReader, spans: Span[]): Promise<Record<string, UsualDuration>> {
  const routed = spans.filter(({ route, kind }) => route && kind !== "attempt");
  const names = (read: (span: Span) => string): string[] => [...new Set(routed.map(read))].slice(0, MAX_NAMES);
  const [services, routes] = [names(({ service }) => service), names(({ route }) => route!)];
  const rows = await reader.aggregate({
    range: rangeAround(spans[0]!),
    where: allOf(
      equals("kind", "request", "call"),
      equals("service", ...services),
      equals("route", ...routes),
      SUCCEEDED,
    ),
    by: [
      { terms: "kind", size: 2 },
      { terms: "service", size: MAX_NAMES },
      { terms: "route", size: MAX_NAMES },
    ],
    metrics: {
      p50: { op: "percentile", field: "durationMs", rank: 50 },
      p95: { op: "percentile", field: "durationMs", rank: 95 },
    },
  });
  const byKey = new Map(rows.map((row) => [row.keys.join("\n"), row]));
  const usual: Record<string, UsualDuration> = {};
  for (const span of routed) {
    const row = byKey.get([kindOfRecord(span), span.service, span.route].join("\n"));
    const { p50, p95 } = row?.values ?? {};
    if (row && row.count >= MIN_REQUESTS && p50 !== undefined && p95 !== undefined) {
      usual[span.id] = { p50, p95, requests: row.count };
    }
  }
  return usual;
}

async function findTypicalId(reader: StoreReader, id: string, root: Span, usual: UsualDuration | undefined) {
  if (!root.route) return undefined;
  const { events } = await reader.page({
    range: rangeAround(root),
    where: allOf(
      equals("kind", "request"),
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
    const message = `Related requests were sought in the first ${MAX_RELATED_LINES.toLocaleString("en")} lines with this correlation id.`;
    reader.warn({ code: "capped", message });
  }
  const others = page.events.filter(({ traceId }) => !own.has(traceId));
  return [...groupBy(others, ({ traceId = "" }) => traceId).values()].map((lines) =>
    rowOfEvent(maxBy(lines, ({ kind, durationMs = 0 }) => (kind === "request" ? durationMs : -1))!),
  );
}

/** `request` picks among the requests that used the id. */
export async function readSurroundings(reader: StoreReader, whole: Trace, request: number): Promise<Surroundings> {
  const trace = onlyRequest(whole, request);
  const root = mainRoot(treeOf(trace.spans));
  const [usual, related] = await Promise.all([
    readUsualDurations(reader, trace.spans),
    findRelatedRequests(reader, trace),
  ]);
  return { usual, related, typicalId: await findTypicalId(reader, trace.id, root, usual[root.id]) };
}
