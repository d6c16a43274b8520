import type { LogEvent } from "@/lib/event/event";
import { hashOfId } from "@/lib/event/id-hash";
import { ALWAYS, type Condition } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import type { StoreReader } from "@/lib/store/reader";
import { countOf, fetchUpTo, sampleLines } from "@/lib/store/sample";
import { widenRange, type TimeRange } from "@/lib/time/range";
import { maxBy } from "@/lib/util/collections";
import { isInRange } from "./count/conditions";
import { applyClaims, findClaims } from "./gather/adopt";
import { fetchLinesByIds, groupByRequest, lowerCaseIdsOf } from "./gather/by-id";
import { fetchClaims, fetchOrphans } from "./gather/orphans";
import type { GatheredEvent } from "./timeline";

/** One request with all of its lines, in every service. */
export interface SampledRequest {
  /** Oldest first. A line with no id that no request adopts is a request by itself. */
  lines: GatheredEvent[];
  /** The line that represents the request: its first matching request line, or else its first matching line. */
  entry: LogEvent;
  /** How many requests this one represents. */
  weight: number;
}

/** Asks for about `size` of the requests that have a line matching `where`. */
export interface Stratum {
  where: Condition;
  size: number;
}

export interface SamplePlan {
  range: TimeRange;
  /** Strata may overlap. A narrow one keeps rare requests, such as failures, from being missed. */
  strata: Stratum[];
  /** How far outside the range to look for the lines of a sampled request. */
  marginMs?: number;
  /** Leaves out the lines with no id, whose requests take further reads to find. */
  withIdsOnly?: boolean;
}

/** A request's lines can lie this far outside the range, since callees outlive their callers and clocks differ. */
const DEFAULT_MARGIN_MS = 45_000;
/** Up to this many lines for each request wanted, it is cheaper to read the whole range than to sample it. */
const FULL_READ_LINES_PER_REQUEST = 25;
const MAX_LINES = 100_000;

/** The chance that at least one of several independent picks happens. */
const chanceOfAny = (chances: number[]): number => 1 - chances.reduce((none, chance) => none * (1 - chance), 1);

function matchersOf({ range, strata }: SamplePlan): ((line: LogEvent) => boolean)[] {
  return strata.map(({ where }) => {
    const matches = toPredicate(where);
    return (line) => isInRange(range, line.time) && matches(line);
  });
}

const entryOf = (matching: LogEvent[]): LogEvent => maxBy(matching, ({ kind }) => Number(kind === "request"))!;

/** A number from 0 to 1 that follows from the request's id, so that the same requests are sampled each time. */
function hashFractionOf(lines: LogEvent[]): number {
  const hash = hashOfId(lines[0]!.traceId ?? lines[0]!.id);
  // Ids that count up have hashes that lie close together, so the bits are mixed once more.
  return (Math.imul(hash ^ (hash >>> 16), 0x45d9f3b) >>> 0) / 2 ** 32;
}

/** Samples from all of the range's requests, with the same chance for each request of a stratum. */
function sampleInMemory(requests: GatheredEvent[][], plan: SamplePlan): SampledRequest[] {
  const matchers = matchersOf(plan);
  const shares = matchers.map((matches, i) => {
    const members = new Set(requests.filter((lines) => lines.some(matches)));
    return { members, share: Math.min(1, plan.strata[i]!.size / members.size) };
  });
  return requests.flatMap((lines) => {
    const chance = Math.max(...shares.map(({ members, share }) => (members.has(lines) ? share : 0)));
    if (hashFractionOf(lines) >= chance) return [];
    const entry = entryOf(lines.filter((line) => matchers.some((matches) => matches(line))));
    return { lines, entry, weight: 1 / chance };
  });
}

/** Fetches the whole requests that the picked lines belong to. */
async function gatherAll(reader: StoreReader, picked: LogEvent[], plan: SamplePlan): Promise<GatheredEvent[][]> {
  const { range, marginMs = DEFAULT_MARGIN_MS, withIdsOnly } = plan;
  const pickedOrphans = withIdsOnly ? [] : picked.filter((line) => !line.traceId && line.error && !line.kind);
  const claims = await fetchClaims(reader, pickedOrphans);
  const ids = new Set([...picked, ...claims.map(({ owner }) => owner)].flatMap(lowerCaseIdsOf));
  const { events, capped } = await fetchLinesByIds(reader, [...ids], widenRange(range, marginMs), MAX_LINES);
  if (capped) reader.warn({ code: "capped", message: "Some requests have too many lines to be read whole." });
  const requests = groupByRequest([...events, ...picked], marginMs);
  if (withIdsOnly) return requests;
  const asked = new Set(pickedOrphans.map(({ id }) => id));
  const claimed = applyClaims(requests, claims);
  const orphans = (await fetchOrphans(reader, claimed, true)).filter(({ id }) => !asked.has(id));
  return applyClaims(claimed, await fetchClaims(reader, orphans));
}

/** Samples lines and fetches their requests. One with many matching lines is picked more often, so it weighs less. */
async function sampleByLines(reader: StoreReader, plan: SamplePlan): Promise<SampledRequest[]> {
  const { range, strata } = plan;
  const samples = await Promise.all(strata.map(({ where, size }) => sampleLines(reader, { range, where }, size)));
  const picked = samples.flatMap(({ events }) => events);
  const pickedIds = new Set(picked.map(({ id }) => id));
  const matchers = matchersOf(plan);
  const chanceOf = (line: LogEvent): number =>
    Math.max(...matchers.map((matches, i) => (matches(line) ? samples[i]!.share : 0)));
  return (await gatherAll(reader, picked, plan)).flatMap((lines) => {
    const matching = lines.filter(chanceOf);
    if (!matching.some(({ id }) => pickedIds.has(id))) return [];
    return { lines, entry: entryOf(matching), weight: 1 / chanceOfAny(matching.map(chanceOf)) };
  });
}

/** A weighted sample of whole requests, uniform over the range, oldest first. If they are few, it has them all. */
export async function sampleRequests(reader: StoreReader, plan: SamplePlan): Promise<SampledRequest[]> {
  const { range, strata, marginMs = DEFAULT_MARGIN_MS, withIdsOnly } = plan;
  const around = { range: widenRange(range, marginMs), where: ALWAYS };
  const fullReadLimit = FULL_READ_LINES_PER_REQUEST * Math.max(...strata.map(({ size }) => size));
  let sampled: SampledRequest[];
  if ((await countOf(reader, around)) > fullReadLimit) sampled = await sampleByLines(reader, plan);
  else {
    const { events } = await fetchUpTo(reader, around, 2 * fullReadLimit);
    const claims = withIdsOnly ? [] : findClaims(events);
    sampled = sampleInMemory(applyClaims(groupByRequest(events, marginMs), claims), plan);
  }
  return sampled.filter(({ entry }) => !withIdsOnly || entry.traceId).sort((a, b) => a.entry.time - b.entry.time);
}
