import { groupBy } from "@/lib/util/collections";
import { allOf, anyOf, not, type Condition } from "@/lib/query/condition";
import { widenRange, type TimeRange } from "@/lib/time/range";
import { StoreReader } from "@/lib/store/reader";
import { rangeCacheKey, linesIn, MINUTE, readActivity, type Activity } from "./activity";
import { IS_IN_VISIT, IS_REQUEST } from "./conditions";
import { learnDuplicateStyles, distinctRequestLines } from "./request-lines";
import { findPauses, findIdPeriods, inPeriods, type IdPeriod } from "./id-periods";
import { learnTiers, outermost, type Tiers } from "./tiers";

export { MAX_SERVICES } from "./conditions";

const CACHE_TTL_MS = 5 * MINUTE;

/** How a system's requests are to be counted. */
export interface CountingPlan {
  /** Matches one line for each request that a service wrote a request line for. */
  requests: Condition;
  /** Where a service wrote none, and is counted by the ids on its other lines. */
  idPeriods: IdPeriod[];
  /** The services that are counted in either way, busiest first. */
  services: string[];
  /** Those that write request lines. */
  withRequestLines: string[];
  edge: string[];
  tiers: Tiers;
  /** Where requests can be followed from: the outermost services that log ids, and all that log none. */
  traceRoots: string[];
}

/** Matches at least one line of each request that is counted. */
export const countedLines = ({ requests, idPeriods }: Pick<CountingPlan, "requests" | "idPeriods">): Condition =>
  anyOf(requests, idPeriods.length > 0 && allOf(inPeriods(idPeriods), IS_IN_VISIT));

/** What was learnt holds while the same services write the same formats, and the evidence has not grown tenfold. */
function activityCacheKey(cells: Activity[]): string[] {
  const writers = groupBy(cells, ({ service, part = "" }) => `${service} ${part}`);
  return [...writers].map(([writer, own]) => `${writer} ${Math.min(4, String(linesIn(own)).length)}`).sort();
}

/** Learns what each service is counted from at each time, and which services are at the edge. */
export async function planCounting(asker: StoreReader, { from, to }: TimeRange): Promise<CountingPlan> {
  // A cap on a sample says nothing about the asker's figures, so its warnings stay here.
  const reader = new StoreReader(asker.store, asker.signal);
  const range = widenRange({ from: Math.floor(from / MINUTE) * MINUTE, to: Math.ceil(to / MINUTE) * MINUTE }, MINUTE);
  const [requestCells, otherCells] = await Promise.all([
    readActivity(reader, { range, where: IS_REQUEST }, { split: "format" }),
    readActivity(reader, { range, where: not(IS_REQUEST) }),
  ]);
  const remembered = <T>(key: unknown[], learn: (shared: StoreReader) => Promise<T>): Promise<T> =>
    reader.cached(JSON.stringify(key), CACHE_TTL_MS, learn);
  const period = rangeCacheKey(range, 1 / 4, CACHE_TTL_MS);

  const pauses = findPauses(requestCells, otherCells);
  const pausedCells = otherCells.filter((cell) => pauses.some(({ service }) => service === cell.service));
  const [requests, idPeriods] = await Promise.all([
    remembered(["repeats", period, activityCacheKey(requestCells)], (shared) =>
      learnDuplicateStyles(shared, requestCells),
    ).then((repeats) => distinctRequestLines(reader, range, repeats)),
    remembered(["idPeriods", period, pauses, activityCacheKey(pausedCells)], (shared) =>
      findIdPeriods(shared, range, pauses),
    ),
  ]);

  const inStretch = ({ service, first, last }: Activity): boolean =>
    idPeriods.some((stretch) => stretch.service === service && last >= stretch.from && first < stretch.to);
  const cells = [...requestCells, ...pausedCells.filter(inStretch)].sort((a, b) => a.first - b.first);
  const { tiers, withIds } = await remembered(
    ["tiers", Math.floor(range.to / (60 * MINUTE)), activityCacheKey(cells)],
    (shared) => learnTiers(shared, countedLines({ requests, idPeriods }), cells),
  );
  const services = [...groupBy(cells, ({ service }) => service)]
    .sort(([, a], [, b]) => linesIn(b) - linesIn(a))
    .map(([service]) => service);
  const joinable = services.filter((service) => withIds.has(service));
  return {
    requests,
    idPeriods,
    services,
    withRequestLines: [...new Set(requestCells.map(({ service }) => service))],
    edge: outermost(tiers, services),
    tiers,
    traceRoots: [...outermost(tiers, joinable), ...services.filter((service) => !withIds.has(service))],
  };
}
