import { allOf, equals, exists } from "@/lib/query/condition";
import { widenRange, type TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import { fetchTimelines } from "@/lib/requests/build-timelines";
import type { TimelineLine, Span, Timeline } from "@/lib/requests/timeline";
import type { Cause } from "./group";

const GROUPS_SAMPLED = 60;
const REQUESTS_PER_GROUP = 8;
const TIMELINES_PER_GROUP = 2;
const MIN_SHARED_FRACTION = 0.7;
const REQUEST_MARGIN_MS = 60_000;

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
  const ids = new Map<string, string[]>();
  for (const [hash, id] of rows.map(({ keys }) => keys.map(String))) ids.set(hash!, [...(ids.get(hash!) ?? []), id!]);
  return ids;
}

/** The handled requests that a line lies within, innermost first. */
function enclosingVisits({ spanId }: TimelineLine, spans: Map<string, Span>): string[] {
  const hops: string[] = [];
  for (let span = spans.get(spanId); span; span = spans.get(span.parentId ?? "")) {
    if (span.kind === "server") hops.push(span.id);
  }
  return hops;
}

/** The errors that can have led to the group's, deepest first: those of its callees, and its own earlier ones. */
function possibleCauses(hash: string, timeline: Timeline): TimelineLine[] {
  const spans = new Map(timeline.spans.map((span) => [span.id, span]));
  const errors = timeline.lines
    .filter(({ event }) => event.error)
    .map((line) => ({ line, hops: enclosingVisits(line, spans) }));
  const effect = errors.find(({ line }) => line.event.error!.hash === hash);
  if (!effect?.hops[0]) return [];
  // A line that only reports a status may be written before the error that explains it.
  const latest = effect.line.event.error!.basis === "status" ? Infinity : errors.indexOf(effect);
  return errors
    .filter(({ line, hops }, index) => {
      const level = hops.indexOf(effect.hops[0]!);
      return line.event.error!.basis !== "status" && (level > 0 || (level === 0 && index < latest));
    })
    .sort((a, b) => b.hops.length - a.hops.length)
    .map(({ line }) => line);
}

/** For each group, the other groups that most of its sampled requests also had, with those requests. */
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
  const requestsOf = new Map<string, Set<unknown>>();
  for (const { keys } of rows)
    requestsOf.set(String(keys[0]), (requestsOf.get(String(keys[0])) ?? new Set()).add(keys[1]));
  return [...samples].flatMap(([hash, sampled]) => {
    const others = [...requestsOf]
      .map(([other, requests]) => [other, sampled.filter((id) => requests.has(id))] as const)
      .filter(([other, shared]) => other !== hash && shared.length >= MIN_SHARED_FRACTION * sampled.length);
    const count = (id: string): number => others.filter(([, shared]) => shared.includes(id)).length;
    const telling = sampled.toSorted((a, b) => count(b) - count(a)).slice(0, TIMELINES_PER_GROUP);
    return others.length ? [{ hash, sampled: sampled.length, others: new Map(others), telling }] : [];
  });
}

/**
 * For each sampled group, the deeper error that most of its requests also had. Times cannot tell which is deeper:
 * a callee goes on failing after its caller gave up, and clocks differ. So a few timelines are built.
 */
export async function findCauses(reader: StoreReader, selection: Selection): Promise<Map<string, Cause>> {
  const { range } = selection;
  const samples = await sampleRequests(reader, selection);
  const causes = new Map<string, Cause>();
  const suspects = samples.size ? await findCooccurring(reader, samples, range) : [];
  if (!suspects.length) return causes;
  const timelines = await fetchTimelines(
    reader,
    suspects.flatMap(({ telling }) => telling),
    range,
  );
  for (const { hash, sampled, others, telling } of suspects) {
    const below = telling
      .flatMap((id) => timelines.get(id) ?? [])
      .flatMap((timeline) => possibleCauses(hash, timeline));
    const cause = below.find(({ event }) => others.has(event.error!.hash))?.event;
    if (!cause?.error) continue;
    const { type, message = cause.message } = cause.error;
    const shared = others.get(cause.error.hash)!.length;
    causes.set(hash, {
      hash: cause.error.hash,
      type,
      message: message.slice(0, 500),
      service: cause.service,
      shared,
      sampled,
    });
  }
  return causes;
}
