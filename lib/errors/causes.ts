import { allOf, equals, exists } from "@/lib/query/condition";
import { fetchTimelines } from "@/lib/requests/build-timelines";
import type { TimelineLine, Span, Timeline } from "@/lib/requests/timeline";
import type { StoreReader } from "@/lib/store/reader";
import type { AggregateRow, Selection } from "@/lib/store/store";
import { widenRange, type TimeRange } from "@/lib/time/range";
import { MINUTE_MS } from "@/lib/time/units";
import { groupBy } from "@/lib/util/collections";
import type { Cause } from "./group";

const GROUPS_SAMPLED = 60;
const REQUESTS_PER_GROUP = 8;
const TIMELINES_PER_GROUP = 2;
const MIN_SHARED_FRACTION = 0.7;
/** A request's other errors may lie this far outside the range. */
const REQUEST_MARGIN_MS = MINUTE_MS;

/** Lists each group's request ids. The rows must be aggregated by hash and then by request id. */
function requestIdsByHash(rows: AggregateRow[]): Map<string, string[]> {
  const byHash = groupBy(rows, ({ keys }) => String(keys[0]));
  return new Map([...byHash].map(([hash, group]) => [hash, group.map(({ keys }) => String(keys[1]))]));
}

/** A few request ids for each of the largest groups. */
async function sampleRequests(reader: StoreReader, { range, where }: Selection): Promise<Map<string, string[]>> {
  const rows = await reader.aggregate({
    range,
    where: allOf(exists("error.hash"), exists("traceId"), where),
    by: [
      { terms: "error.hash", size: GROUPS_SAMPLED },
      { terms: "traceId", size: REQUESTS_PER_GROUP },
    ],
  });
  return requestIdsByHash(rows);
}

/** The ids of the visits (server spans) that a line lies within, innermost first. */
function enclosingVisits({ spanId }: TimelineLine, spans: Map<string, Span>): string[] {
  const visits: string[] = [];
  for (let span = spans.get(spanId); span; span = spans.get(span.parentId ?? "")) {
    if (span.kind === "server") visits.push(span.id);
  }
  return visits;
}

/** The errors that may have caused the group's, deepest first: those in callees, and earlier ones in its visit. */
function possibleCauses(hash: string, timeline: Timeline): TimelineLine[] {
  const spans = new Map(timeline.spans.map((span) => [span.id, span]));
  const errors = timeline.lines
    .filter(({ event }) => event.error)
    .map((line) => ({ line, visits: enclosingVisits(line, spans) }));
  const effect = errors.find(({ line }) => line.event.error!.hash === hash);
  if (!effect?.visits[0]) return [];
  // A line that only reports a status may be written before the error that explains it.
  const latest = effect.line.event.error!.basis === "status" ? Infinity : errors.indexOf(effect);
  return errors
    .filter(({ line, visits }, index) => {
      const depth = visits.indexOf(effect.visits[0]!);
      return line.event.error!.basis !== "status" && (depth > 0 || (depth === 0 && index < latest));
    })
    .sort((a, b) => b.visits.length - a.visits.length)
    .map(({ line }) => line);
}

/**
 * For each group, `others` has the groups that most of its sampled requests also had, with those requests' ids.
 * `examples` are the requests that have the most of those groups, and so are the most worth building a trace of.
 */
async function findCooccurring(reader: StoreReader, samples: Map<string, string[]>, range: TimeRange) {
  const ids = [...new Set([...samples.values()].flat())];
  const rows = await reader.aggregate({
    range: widenRange(range, REQUEST_MARGIN_MS),
    where: allOf(equals("traceId", ...ids), exists("error.hash")),
    by: [
      { terms: "error.hash", size: 2 * GROUPS_SAMPLED },
      { terms: "traceId", size: ids.length },
    ],
  });
  const requestsOf = [...requestIdsByHash(rows)].map(([hash, requests]) => [hash, new Set(requests)] as const);
  return [...samples].flatMap(([hash, sampled]) => {
    const others = requestsOf
      .map(([other, requests]) => [other, sampled.filter((id) => requests.has(id))] as const)
      .filter(([other, shared]) => other !== hash && shared.length >= MIN_SHARED_FRACTION * sampled.length);
    const count = (id: string): number => others.filter(([, shared]) => shared.includes(id)).length;
    const examples = sampled.toSorted((a, b) => count(b) - count(a)).slice(0, TIMELINES_PER_GROUP);
    return others.length ? [{ hash, sampled: sampled.length, others: new Map(others), examples }] : [];
  });
}

/**
 * Finds each large group's cause: the deeper error that most of its requests also had. Timestamps cannot show which
 * error is deeper, since clocks differ and a callee may fail after its caller gave up. So a few traces are built.
 */
export async function findCauses(reader: StoreReader, selection: Selection): Promise<Map<string, Cause>> {
  const { range } = selection;
  const samples = await sampleRequests(reader, selection);
  const causes = new Map<string, Cause>();
  const suspects = samples.size ? await findCooccurring(reader, samples, range) : [];
  if (!suspects.length) return causes;
  const exampleIds = suspects.flatMap(({ examples }) => examples);
  const timelines = await fetchTimelines(reader, exampleIds, range);
  for (const { hash, sampled, others, examples } of suspects) {
    const candidates = examples
      .flatMap((id) => timelines.get(id) ?? [])
      .flatMap((timeline) => possibleCauses(hash, timeline));
    const cause = candidates.find(({ event }) => others.has(event.error!.hash))?.event;
    if (!cause?.error) continue;
    const { service, error } = cause;
    const message = (error.message ?? cause.message).slice(0, 500);
    const shared = others.get(error.hash)!.length;
    causes.set(hash, { hash: error.hash, type: error.type, message, service, shared, sampled });
  }
  return causes;
}
