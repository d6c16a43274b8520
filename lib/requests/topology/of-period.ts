import { groupBy } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import { ALWAYS, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { StoreReader } from "@/lib/store/reader";
import { TIME_EXTENT } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import { sampleRequests, type Stratum } from "../sample";
import { SECOND } from "../visits/draft";
import { learnTopology } from "./learn";
import type { Topology } from "./topology";

const MINUTE = 60_000;
export const TOPOLOGY_PERIOD_MS = 10 * MINUTE;
/** A source that was read in the wrong zone has its lines this far from the others. */
export const TIME_ZONE_MARGIN_MS = 15 * 60 * MINUTE;
const NARROW_MARGINS_MS = [2 * MINUTE, 2 * TOPOLOGY_PERIOD_MS];
const SAMPLE_SIZE = 300;
const RARE_SAMPLE_SIZE = 60;
const BUSY_PERIOD_LINES = 60_000;
const LINES_PER_WINDOW = 1000;
/** A service with fewer requests in the general sample gets one of its own. */
const MIN_REQUESTS_SEEN = 8;

/** The embedded store takes seconds to read from all over a busy period, and a few short stretches of it teach as much. */
async function findSampleWindows(reader: StoreReader, selection: Selection): Promise<TimeRange[]> {
  const [row] = await reader.aggregate({ ...selection, metrics: TIME_EXTENT });
  if (!row || row.count <= BUSY_PERIOD_LINES) return [selection.range];
  const { first = 0, last = 0 } = row.values;
  const lengthMs = Math.max(SECOND, Math.ceil(((last - first) * LINES_PER_WINDOW) / row.count));
  // The first and the last are sure to hold lines, however bursty the period is.
  return [first, Math.round((first + last) / 2), last + 1 - lengthMs].map((from) => ({ from, to: from + lengthMs }));
}

/** The requests of a period and of the one before it, whose lines are sought as far as `reachMs` around. */
async function samplePeriod(
  { store }: StoreReader,
  period: number,
  { where, size }: Stratum,
  reachMs: number,
): Promise<LogEvent[][]> {
  // A sample is partial by design, so what the store says of its completeness is not passed on.
  const reader = new StoreReader(store);
  const whole = { from: Math.max(0, period - 1) * TOPOLOGY_PERIOD_MS, to: (period + 1) * TOPOLOGY_PERIOD_MS };
  const stretches = store.slowScatteredReads ? await findSampleWindows(reader, { range: whole, where }) : [whole];
  const strata = [{ where, size: Math.ceil(size / stretches.length) }];
  const samples = stretches.map((range) => sampleRequests(reader, { range, strata, reachMs, withIdsOnly: true }));
  return (await Promise.all(samples)).flat().map(({ lines }) => lines);
}

const periodOf = ({ time }: LogEvent): number => Math.floor(time / TOPOLOGY_PERIOD_MS);

/** When several services' lines lie close together, none was read in the wrong zone, and no clock is further off than they show. */
function marginFor(events: LogEvent[]): number {
  const first = events[0]!;
  if (events.every(({ service }) => service === first.service)) return TIME_ZONE_MARGIN_MS;
  const holds = (reach: number): boolean => events.every(({ time }) => Math.abs(time - first.time) < reach / 4);
  return NARROW_MARGINS_MS.find(holds) ?? TIME_ZONE_MARGIN_MS;
}

/** A period whose lines are still arriving is learnt again sooner. */
const cacheTtlMs = (period: number): number => ((period + 2) * TOPOLOGY_PERIOD_MS < Date.now() ? 15 * MINUTE : MINUTE);

/** What the requests around these lines teach. Requests of the same few minutes share the answer. */
export async function learnTopologyAround(reader: StoreReader, events: LogEvent[]): Promise<Topology> {
  const period = periodOf(events.find(({ kind }) => kind === "request") ?? events[0]!);
  const reachMs = marginFor(events);
  const anyRequests = (shared: StoreReader) =>
    samplePeriod(shared, period, { where: ALWAYS, size: SAMPLE_SIZE }, reachMs);
  const general = await reader.cached(`topology ${period} ${reachMs}`, cacheTtlMs(period), async (shared) =>
    learnTopology(await anyRequests(shared)),
  );
  const rare = events.filter(({ service }) => (general.requestCounts.get(service) ?? 0) < MIN_REQUESTS_SEEN);
  if (!rare.length) return general;

  const services = [...groupBy(rare, ({ service }) => service).keys()].sort();
  const ownPeriod = periodOf(rare[0]!);
  return reader.cached(
    `topology ${JSON.stringify([period, reachMs, ownPeriod, services])}`,
    cacheTtlMs(Math.max(period, ownPeriod)),
    async (shared) => {
      const samples = await Promise.all([
        anyRequests(shared),
        samplePeriod(shared, ownPeriod, { where: equals("service", ...services), size: RARE_SAMPLE_SIZE }, reachMs),
      ]);
      return learnTopology([...new Map(samples.flat().map((lines) => [lines[0]!.id, lines])).values()]);
    },
  );
}
