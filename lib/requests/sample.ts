import { maxBy } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import { hashOfId } from "@/lib/event/id-hash";
import { ALWAYS, type Condition } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import { widenRange, type TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { countOf, fetchUpTo, sampleLines } from "@/lib/store/sample";
import { applyClaims, findClaims } from "./gather/adopt";
import { fetchLinesByIds, groupByRequest, lowerCaseIdsOf } from "./gather/by-id";
import { fetchClaims, fetchOrphans } from "./gather/orphans";
import type { GatheredEvent } from "./timeline";

/** One request with all of its lines, in every service. */
export interface SampledRequest {
  /** Oldest first. A line with no id that no request adopts is a request by itself. */
  lines: GatheredEvent[];
  /** The line that stands for it: the first to match the plan, and a request line if one does. */
  entry: LogEvent;
  /** How many requests it stands for. */
  weight: number;
}

/** About `size` requests, of those that have a line that matches. */
export interface Stratum {
  where: Condition;
  size: number;
}

export interface SamplePlan {
  range: TimeRange;
  /** They may overlap. A narrow one keeps rare requests, such as failures, from being missed. */
  strata: Stratum[];
  /** How far outside the range the lines of its requests are sought. */
  reachMs?: number;
  /** Leaves out the lines with no id, whose requests take further reads to find. */
  withIdsOnly?: boolean;
}

/** Callees outlive their callers, and clocks differ. */
export const DEFAULT_MARGIN_MS = 45_000;
/** With no more lines than this for each request wanted, one read of the whole range is the cheaper way. */
const FULL_READ_LINES_PER_REQUEST = 25;
const MAX_LINES = 100_000;

/** The chance that one of these lines had of being picked, each with a chance of its own. */
const chanceOfAny = (chances: number[]): number => 1 - chances.reduce((none, chance) => none * (1 - chance), 1);

function matchersOf({ range, strata }: SamplePlan): ((line: LogEvent) => boolean)[] {
  return strata.map(({ where }) => {
    const matches = toPredicate(where);
    return (line) => line.time >= range.from && line.time < range.to && matches(line);
  });
}

const entryOf = (matching: LogEvent[]): LogEvent => maxBy(matching, ({ kind }) => Number(kind === "request"))!;

/** From 0 to 1, and the same for a request whenever it is read. */
function hashFractionOf(lines: LogEvent[]): number {
  const hash = hashOfId(lines[0]!.traceId ?? lines[0]!.id);
  // Ids that count up have hashes that lie close together, so the bits are mixed once more.
  return (Math.imul(hash ^ (hash >>> 16), 0x45d9f3b) >>> 0) / 2 ** 32;
}

/** Every request is at hand, so each has the same chance, by a hash of its id. */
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

/** The requests that these lines belong to. */
async function gatherAll(reader: StoreReader, picked: LogEvent[], plan: SamplePlan): Promise<GatheredEvent[][]> {
  const { range, reachMs = DEFAULT_MARGIN_MS, withIdsOnly } = plan;
  const loose = withIdsOnly ? [] : picked.filter((line) => !line.traceId && line.error && !line.kind);
  const claims = await fetchClaims(reader, loose);
  const ids = new Set([...picked, ...claims.map(({ owner }) => owner)].flatMap(lowerCaseIdsOf));
  const { events, capped } = await fetchLinesByIds(reader, [...ids], widenRange(range, reachMs), MAX_LINES);
  if (capped) reader.warn({ code: "capped", message: "Some requests have too many lines to be read whole." });
  const requests = groupByRequest([...events, ...picked], reachMs);
  if (withIdsOnly) return requests;
  const asked = new Set(loose.map(({ id }) => id));
  const claimed = applyClaims(requests, claims);
  const orphans = (await fetchOrphans(reader, claimed, true)).filter(({ id }) => !asked.has(id));
  return applyClaims(claimed, await fetchClaims(reader, orphans));
}

/** Lines are picked, and bring their requests. One with many matching lines is likelier to come, and so weighs less. */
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

/** Whole requests, oldest first: all of the range's when they are few, else a weighted sample that is even over its time. */
export async function sampleRequests(reader: StoreReader, plan: SamplePlan): Promise<SampledRequest[]> {
  const { range, strata, reachMs = DEFAULT_MARGIN_MS, withIdsOnly } = plan;
  const around = { range: widenRange(range, reachMs), where: ALWAYS };
  const few = FULL_READ_LINES_PER_REQUEST * Math.max(...strata.map(({ size }) => size));
  let sampled: SampledRequest[];
  if ((await countOf(reader, around)) > few) sampled = await sampleByLines(reader, plan);
  else {
    const { events } = await fetchUpTo(reader, around, 2 * few);
    sampled = sampleInMemory(applyClaims(groupByRequest(events, reachMs), withIdsOnly ? [] : findClaims(events)), plan);
  }
  return sampled.filter(({ entry }) => !withIdsOnly || entry.traceId).sort((a, b) => a.entry.time - b.entry.time);
}
