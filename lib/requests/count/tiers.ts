import type { LogEvent } from "@/lib/event/event";
import { allOf, equals, type Condition } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { groupBy, maxBy, sumOf } from "@/lib/util/collections";
import { buildTimelines } from "../build-timelines";
import { sampleRequests, type SampledRequest } from "../sample";
import type { Span } from "../timeline";
import { latestRangeOf, linesIn, type Activity } from "./activity";
import { during } from "./conditions";

/** For each service, the services in front of it: those that its requests pass through first. */
export type Tiers = Map<string, Set<string>>;

interface LearntTiers {
  tiers: Tiers;
  /** The services whose lines have ids. */
  withIds: Set<string>;
}

/** A service is in front of another if it leads to this share of its visits. It is low, as probes call directly. */
const MIN_CALLED_SHARE = 0.1;
/** A root span further than this (plus the entry's duration) from the entry is another request with the same id. */
const MAX_ENTRY_DISTANCE_MS = 60_000;
const SAMPLE_SIZE = 100;
const RECENT_LINES = 3000;
const MIN_REQUESTS_SEEN = 5;
const QUIET_SAMPLE_SIZE = 10;
const MAX_QUIET_SERVICES = 30;

const isProxy = (line: LogEvent): boolean => Boolean(line.span?.proxy) || /^(?:nginx|combined)/.test(line.format);

/** Samples only the newest minutes, since tiers seldom change and lines that are close together are cheap to read. */
async function sampleRecent(reader: StoreReader, counted: Condition, activity: Activity[]): Promise<SampledRequest[]> {
  const range = latestRangeOf(activity, RECENT_LINES);
  const general = await sampleRequests(reader, { range, strata: [{ where: counted, size: SAMPLE_SIZE }] });
  const seen = (service: string): number =>
    general.filter(({ lines }) => lines.some((line) => line.service === service)).length;
  const quiet = [...groupBy(activity, ({ service }) => service)]
    .filter(([service, own]) => seen(service) < Math.min(MIN_REQUESTS_SEEN, linesIn(own)))
    .slice(0, MAX_QUIET_SERVICES)
    .map(([service, own]) => ({ service, recent: latestRangeOf(own, 10 * QUIET_SAMPLE_SIZE) }));
  if (!quiet.length) return general;
  const own = await sampleRequests(reader, {
    range: { from: Math.min(...quiet.map(({ recent }) => recent.from)), to: range.to },
    strata: quiet.map(({ service, recent }) => ({
      where: allOf(counted, equals("service", service), during(recent)),
      size: QUIET_SAMPLE_SIZE,
    })),
  });
  return [...general, ...own];
}

/** For each visit of one request, the services of the spans above it. */
function callersOfVisits(spans: Span[], proxies: Set<string>): { service: string; callers: string[] }[] {
  const roots = spans.filter(({ parentId, job }) => !parentId && !job);
  // The lines may be too few to nest every visit, so other roots are taken to be behind the longest, or a proxy.
  const entry = maxBy(roots, (root) => root.durationMs + (proxies.has(root.service) ? MAX_ENTRY_DISTANCE_MS : 0));
  const above = new Map<string | null, string[]>();
  return spans.flatMap(({ id, parentId, service, kind, start, job }) => {
    const near = entry && Math.abs(start - entry.start) <= MAX_ENTRY_DISTANCE_MS + entry.durationMs;
    const callers = above.get(parentId) ?? (near ? [entry.service] : []);
    above.set(id, job ? callers : [...callers, service]);
    return kind === "server" && !job ? { service, callers } : [];
  });
}

/** Learns which services are in front of which. `counted` matches the lines that `activity` summarises. */
export async function learnTiers(reader: StoreReader, counted: Condition, activity: Activity[]): Promise<LearntTiers> {
  const sample = activity.length ? await sampleRecent(reader, counted, activity) : [];
  const lines = sample.flatMap((request) => request.lines);
  const servicesWith = (test: (line: LogEvent) => unknown) => new Set(lines.filter(test).map(({ service }) => service));
  const withIds = servicesWith(({ traceId }) => traceId);
  const withRequestLines = servicesWith(({ kind }) => kind === "request");
  const proxies = servicesWith(isProxy);
  const statedProxies = servicesWith(({ span }) => span?.proxy);
  const joinable = sample.filter(({ entry }) => entry.traceId ?? !withIds.has(entry.service));
  const weighted = buildTimelines(joinable).timelines.flatMap(({ spans }, i) =>
    callersOfVisits(spans, statedProxies).map((visit) => ({ ...visit, weight: joinable[i]!.weight })),
  );
  const visits = groupBy(weighted, ({ service }) => service);
  const weightOf = (inner: string, via?: string): number =>
    sumOf(visits.get(inner) ?? [], ({ callers, weight }) => (via === undefined || callers.includes(via) ? weight : 0));
  const volumes = new Map([...groupBy(activity, ({ service }) => service)].map(([name, own]) => [name, linesIn(own)]));
  const isInFront = (outer: string, inner: string): boolean => {
    const [called, calling] = [weightOf(inner, outer), weightOf(outer, inner)];
    // Often no line joins a tracer's ids to a proxy's, and that does not show that requests bypass the proxy.
    const unjoined = !withRequestLines.has(inner) && !called && !calling;
    if (withIds.has(inner) && withIds.has(outer) && !unjoined) {
      return called > calling && called >= MIN_CALLED_SHARE * weightOf(inner);
    }
    // With no id to join them, a proxy is taken to be in front of each service with up to four times its traffic.
    const own = sample.filter(({ entry }) => entry.service === inner);
    const linesPerRequest =
      sumOf(own, ({ lines }) => lines.filter((line) => line.service === inner).length) / own.length;
    const requests = volumes.get(inner)! / (withRequestLines.has(inner) ? 1 : linesPerRequest || 1);
    return proxies.has(outer) && !proxies.has(inner) && volumes.get(outer)! * 4 >= requests;
  };
  const services = [...volumes.keys()];
  const outersOf = (inner: string) => new Set(services.filter((outer) => outer !== inner && isInFront(outer, inner)));
  return { tiers: new Map(services.map((service) => [service, outersOf(service)])), withIds };
}

/** The given services that have none of the others in front of them. */
export function outermost(tiers: Tiers, services: string[]): string[] {
  const edge = services.filter((service) => !services.some((other) => tiers.get(service)?.has(other)));
  return edge.length ? edge : services.slice(0, 1);
}

/** Services, divided by how their requests are counted. */
export interface CountedServices {
  /** These are counted by their request lines. */
  byLines: string[];
  /** These are counted together by request id, since a request may enter at any of them and pass through several. */
  byIds: string[];
}

/** Narrows services to those at which to count, so that a request that passes through several counts once. */
export function entryServicesOf(tiers: Tiers, { byLines, byIds }: CountedServices): CountedServices {
  const edge = outermost(tiers, [...new Set([...byLines, ...byIds])]);
  const outer = byLines.filter((service) => edge.includes(service));
  return { byLines: outer, byIds: byIds.filter((service) => !outer.some((other) => tiers.get(service)?.has(other))) };
}
