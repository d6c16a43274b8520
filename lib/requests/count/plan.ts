import { allOf, anyOf, not, type Condition } from "@/lib/query/condition";
import { StoreReader } from "@/lib/store/reader";
import { widenRange, type TimeRange } from "@/lib/time/range";
import { HOUR_MS, MINUTE_MS } from "@/lib/time/units";
import { groupBy } from "@/lib/util/collections";
import { linesIn, rangeCacheKey, readActivity, type Activity } from "./activity";
import { IS_IN_VISIT, IS_REQUEST } from "./conditions";
import { findIdPeriods, findPauses, inPeriods, overlapsPause, type IdPeriod } from "./id-periods";
import { distinctRequestLines, learnDuplicateStyles } from "./request-lines";
import { learnTiers, outermost, type Tiers } from "./tiers";

const CACHE_TTL_MS = 5 * MINUTE_MS;

/** How a system's requests are to be counted. */
export interface CountingPlan {
  /** Matches request lines, less those that duplicate another. */
  requests: Condition;
  /** The periods in which a service wrote no request lines, and is counted by the ids on its other lines. */
  idPeriods: IdPeriod[];
  /** Every service that is counted, busiest first. */
  services: string[];
  /** The services that write request lines. */
  withRequestLines: string[];
  tiers: Tiers;
  /** The services to sample whole requests from: the outermost ones that log ids, and all that log none. */
  traceRoots: string[];
}

/** Matches at least one line of each request that is counted. */
export const countedLines = ({ requests, idPeriods }: Pick<CountingPlan, "requests" | "idPeriods">): Condition =>
  anyOf(requests, idPeriods.length > 0 && allOf(inPeriods(idPeriods), IS_IN_VISIT));

/** A cache key that changes when a service or format comes or goes, or its count of lines gains a digit (up to 4). */
function activityCacheKey(activity: Activity[]): string[] {
  const writers = groupBy(activity, ({ service, part = "" }) => `${service} ${part}`);
  return [...writers].map(([writer, own]) => `${writer} ${Math.min(4, String(linesIn(own)).length)}`).sort();
}

/** Works out what each service is counted from at each time, and which services are in front of which. */
export async function planCounting(caller: StoreReader, { from, to }: TimeRange): Promise<CountingPlan> {
  // A capped sample here does not make the caller's figures inexact, so a separate reader drops the warnings.
  const reader = new StoreReader(caller.store, caller.signal);
  const minutes = { from: Math.floor(from / MINUTE_MS) * MINUTE_MS, to: Math.ceil(to / MINUTE_MS) * MINUTE_MS };
  const range = widenRange(minutes, MINUTE_MS);
  const [requestActivity, otherActivity] = await Promise.all([
    readActivity(reader, { range, where: IS_REQUEST }, { split: "format" }),
    readActivity(reader, { range, where: not(IS_REQUEST) }),
  ]);
  const cached = <T>(key: unknown[], learn: (shared: StoreReader) => Promise<T>): Promise<T> =>
    reader.cached(JSON.stringify(key), CACHE_TTL_MS, learn);
  const period = rangeCacheKey(range, 1 / 4, CACHE_TTL_MS);

  const pauses = findPauses(requestActivity, otherActivity);
  const pausedActivity = otherActivity.filter((item) => pauses.some(({ service }) => service === item.service));
  const duplicatesKey = ["duplicates", period, activityCacheKey(requestActivity)];
  const duplicates = cached(duplicatesKey, (shared) => learnDuplicateStyles(shared, requestActivity));
  const periodsKey = ["idPeriods", period, pauses, activityCacheKey(pausedActivity)];
  const [requests, idPeriods] = await Promise.all([
    duplicates.then((styles) => distinctRequestLines(reader, range, styles)),
    cached(periodsKey, (shared) => findIdPeriods(shared, range, pauses)),
  ]);

  const countedByIds = pausedActivity.filter((item) => idPeriods.some((idPeriod) => overlapsPause(item, idPeriod)));
  const activity = [...requestActivity, ...countedByIds].sort((a, b) => a.first - b.first);
  const counted = countedLines({ requests, idPeriods });
  const tiersKey = ["tiers", Math.floor(range.to / HOUR_MS), activityCacheKey(activity)];
  const { tiers, withIds } = await cached(tiersKey, (shared) => learnTiers(shared, counted, activity));
  const services = [...groupBy(activity, ({ service }) => service)]
    .sort(([, a], [, b]) => linesIn(b) - linesIn(a))
    .map(([service]) => service);
  const joinable = services.filter((service) => withIds.has(service));
  return {
    requests,
    idPeriods,
    services,
    withRequestLines: [...new Set(requestActivity.map(({ service }) => service))],
    tiers,
    traceRoots: [...outermost(tiers, joinable), ...services.filter((service) => !withIds.has(service))],
  };
}
