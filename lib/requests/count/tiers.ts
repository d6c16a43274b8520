import { maxBy, groupBy, sumOf } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import { allOf, equals, type Condition } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { sampleRequests, type SampledRequest } from "../sample";
import type { Span } from "../timeline";
import { buildTimelines } from "../build-timelines";
import { latestRangeOf, linesIn, type Activity } from "./activity";
import { during } from "./conditions";

/** For each service, those that its requests pass through first. */
export type Tiers = Map<string, Set<string>>;

export interface LearntTiers {
  tiers: Tiers;
  /** The services whose lines have ids. */
  withIds: Set<string>;
}

/** Probes and cron jobs reach inner services directly, so a modest share through a caller is enough. */
const MIN_CALLED_SHARE = 0.1;
/** Requests with one id that lie further apart than this, and their durations, are different requests. */
const MAX_ENTRY_DISTANCE_MS = 60_000;
const SAMPLE_SIZE = 100;
const RECENT_LINES = 3000;
const MIN_REQUESTS_SEEN = 5;
const QUIET_SAMPLE_SIZE = 10;
const MAX_QUIET_SERVICES = 30;

const isProxy = (line: LogEvent): boolean => Boolean(line.span?.proxy) || /^(?:nginx|combined)/.test(line.format);

/** Tiers seldom change, and lines that lie close together are far cheaper to read. So the newest minutes are sampled. */
async function sampleRecent(reader: StoreReader, counted: Condition, cells: Activity[]): Promise<SampledRequest[]> {
  const range = latestRangeOf(cells, RECENT_LINES);
  const general = await sampleRequests(reader, { range, strata: [{ where: counted, size: SAMPLE_SIZE }] });
  const seen = (service: string): number =>
    general.filter(({ lines }) => lines.some((line) => line.service === service)).length;
  const quiet = [...groupBy(cells, ({ service }) => service)]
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

/** For each visit of one request, the services above it. */
function callersOfVisits(spans: Span[], proxies: Set<string>): [string, Set<string>][] {
  const roots = spans.filter(({ parentId, job }) => !parentId && !job);
  // Lines may be too few to nest every visit, but the request still entered in one place only.
  const entry = maxBy(
    roots,
    ({ service, durationMs }) => durationMs + (proxies.has(service) ? MAX_ENTRY_DISTANCE_MS : 0),
  );
  const above = new Map<string | null, string[]>();
  return spans.flatMap(({ id, parentId, service, kind, start, job }): [string, Set<string>][] => {
    const near = entry && Math.abs(start - entry.start) <= MAX_ENTRY_DISTANCE_MS + entry.durationMs;
    const outers = above.get(parentId) ?? (near ? [entry.service] : []);
    above.set(id, job ? outers : [...outers, service]);
    return kind === "server" && !job ? [[service, new Set(outers.filter((outer) => outer !== service))]] : [];
  });
}

/** Finds which services stand in front of which. `counted` matches the lines that `cells` are of. */
export async function learnTiers(reader: StoreReader, counted: Condition, cells: Activity[]): Promise<LearntTiers> {
  const sample = cells.length ? await sampleRecent(reader, counted, cells) : [];
  const lines = sample.flatMap((request) => request.lines);
  const servicesWith = (test: (line: LogEvent) => unknown) => new Set(lines.filter(test).map(({ service }) => service));
  const withIds = servicesWith(({ traceId }) => traceId);
  const withRequestLines = servicesWith(({ kind }) => kind === "request");
  const proxies = servicesWith(isProxy);
  const statedProxies = servicesWith(({ span }) => span?.proxy);
  const joinable = sample.filter(({ entry }) => entry.traceId ?? !withIds.has(entry.service));
  const visits = groupBy(
    buildTimelines(joinable).timelines.flatMap(({ spans }, i) =>
      callersOfVisits(spans, statedProxies).map(([service, outers]) => ({
        service,
        outers,
        weight: joinable[i]!.weight,
      })),
    ),
    ({ service }) => service,
  );
  const through = (inner: string, outer?: string): number =>
    sumOf(visits.get(inner) ?? [], ({ outers, weight }) => (outer === undefined || outers.has(outer) ? weight : 0));
  const volumes = new Map([...groupBy(cells, ({ service }) => service)].map(([name, own]) => [name, linesIn(own)]));
  const fronts = (outer: string, inner: string): boolean => {
    const [called, calling] = [through(inner, outer), through(outer, inner)];
    // A tracer's ids often have no line that joins them to a proxy's, which is no sign that requests pass it by.
    const unjoined = !withRequestLines.has(inner) && !called && !calling;
    if (withIds.has(inner) && withIds.has(outer) && !unjoined) {
      return called > calling && called >= MIN_CALLED_SHARE * through(inner);
    }
    // With no id to join them by, a proxy is taken to front every service that is not much busier than it.
    const own = sample.filter(({ entry }) => entry.service === inner);
    const linesARequest = sumOf(own, ({ lines }) => lines.filter((line) => line.service === inner).length) / own.length;
    const requests = volumes.get(inner)! / (withRequestLines.has(inner) ? 1 : linesARequest || 1);
    return proxies.has(outer) && !proxies.has(inner) && volumes.get(outer)! * 4 >= requests;
  };
  const services = [...volumes.keys()];
  const outersOf = (inner: string) => new Set(services.filter((outer) => outer !== inner && fronts(outer, inner)));
  return { tiers: new Map(services.map((service) => [service, outersOf(service)])), withIds };
}

/** Those of these services that none of the others stands in front of. */
export function outermost(tiers: Tiers, services: string[]): string[] {
  const edge = services.filter((service) => !services.some((other) => tiers.get(service)?.has(other)));
  return edge.length ? edge : services.slice(0, 1);
}

/** Where to count the requests that pass through some services, so that each counts once. */
export interface CountedServices {
  /** By their request lines. */
  byLines: string[];
  /** Together, by request id: a request may enter at any of them, and pass through several. */
  byIds: string[];
}

export function entryServicesOf(tiers: Tiers, { byLines, byIds }: CountedServices): CountedServices {
  const edge = outermost(tiers, [...new Set([...byLines, ...byIds])]);
  const outer = byLines.filter((service) => edge.includes(service));
  return { byLines: outer, byIds: byIds.filter((service) => !outer.some((other) => tiers.get(service)?.has(other))) };
}
