import type { LogEvent } from "@/lib/event/event";
import { ALWAYS, equals } from "@/lib/query/condition";
import { StoreReader } from "@/lib/store/reader";
import { TIME_EXTENT } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import type { TimeRange } from "@/lib/time/range";
import { HOUR_MS, MINUTE_MS, SECOND_MS } from "@/lib/time/units";
import { sampleRequests, type Stratum } from "../sample";
import { learnTopology } from "./learn";
import type { Topology } from "./topology";

export const TOPOLOGY_PERIOD_MS = 10 * MINUTE_MS;
/** A source that was parsed in the wrong time zone can have its lines this far from the others. */
export const TIME_ZONE_MARGIN_MS = 15 * HOUR_MS;
const NARROW_MARGINS_MS = [2 * MINUTE_MS, 2 * TOPOLOGY_PERIOD_MS];
const SAMPLE_SIZE = 300;
const RARE_SAMPLE_SIZE = 60;
const BUSY_PERIOD_LINES = 60_000;
const LINES_PER_WINDOW = 1000;
/** A service with fewer requests than this in the general sample gets a sample of its own. */
const MIN_REQUESTS_SEEN = 8;

/** Narrows a busy period to three short windows, which show as much and are far quicker to read. */
async function findSampleWindows(reader: StoreReader, selection: Selection): Promise<TimeRange[]> {
  const [row] = await reader.aggregate({ ...selection, metrics: TIME_EXTENT });
  if (!row || row.count <= BUSY_PERIOD_LINES) return [selection.range];
  const { first = 0, last = 0 } = row.values;
  const lengthMs = Math.max(SECOND_MS, Math.ceil(((last - first) * LINES_PER_WINDOW) / row.count));
  // The first and the last window are sure to have lines, however bursty the period is.
  return [first, Math.round((first + last) / 2), last + 1 - lengthMs].map((from) => ({ from, to: from + lengthMs }));
}

/** Samples the requests of a period and of the one before it. */
async function samplePeriod(
  { store }: StoreReader,
  period: number,
  { where, size }: Stratum,
  marginMs: number,
): Promise<LogEvent[][]> {
  // A sample is incomplete by design, so a separate reader keeps its warnings out of the response.
  const reader = new StoreReader(store);
  const whole = { from: Math.max(0, period - 1) * TOPOLOGY_PERIOD_MS, to: (period + 1) * TOPOLOGY_PERIOD_MS };
  const windows = store.slowScatteredReads ? await findSampleWindows(reader, { range: whole, where }) : [whole];
  const strata = [{ where, size: Math.ceil(size / windows.length) }];
  const samples = windows.map((range) => sampleRequests(reader, { range, strata, marginMs, withIdsOnly: true }));
  return (await Promise.all(samples)).flat().map(({ lines }) => lines);
}

const periodOf = ({ time }: LogEvent): number => Math.floor(time / TOPOLOGY_PERIOD_MS);

/** How far around a period to look for lines. If several services' lines are close, their clocks are close too. */
function marginFor(events: LogEvent[]): number {
  const first = events[0]!;
  if (events.every(({ service }) => service === first.service)) return TIME_ZONE_MARGIN_MS;
  const coversAll = (margin: number): boolean => events.every(({ time }) => Math.abs(time - first.time) < margin / 4);
  return NARROW_MARGINS_MS.find(coversAll) ?? TIME_ZONE_MARGIN_MS;
}

/** A period whose lines are still arriving is learnt again sooner. */
const cacheTtlMs = (period: number): number =>
  (period + 2) * TOPOLOGY_PERIOD_MS < Date.now() ? 15 * MINUTE_MS : MINUTE_MS;

/** Learns the topology from the requests near these lines in time. It is cached for each period. */
export async function learnTopologyAround(reader: StoreReader, events: LogEvent[]): Promise<Topology> {
  const period = periodOf(events.find(({ kind }) => kind === "request") ?? events[0]!);
  const marginMs = marginFor(events);
  const sampleAll = (shared: StoreReader) =>
    samplePeriod(shared, period, { where: ALWAYS, size: SAMPLE_SIZE }, marginMs);
  const general = await reader.cached(`topology ${period} ${marginMs}`, cacheTtlMs(period), async (shared) =>
    learnTopology(await sampleAll(shared)),
  );
  const rare = events.filter(({ service }) => (general.requestCounts.get(service) ?? 0) < MIN_REQUESTS_SEEN);
  if (!rare.length) return general;

  const services = [...new Set(rare.map(({ service }) => service))].sort();
  const ownPeriod = periodOf(rare[0]!);
  const key = `topology ${JSON.stringify([period, marginMs, ownPeriod, services])}`;
  return reader.cached(key, cacheTtlMs(Math.max(period, ownPeriod)), async (shared) => {
    const samples = await Promise.all([
      sampleAll(shared),
      samplePeriod(shared, ownPeriod, { where: equals("service", ...services), size: RARE_SAMPLE_SIZE }, marginMs),
    ]);
    return learnTopology([...new Map(samples.flat().map((lines) => [lines[0]!.id, lines])).values()]);
  });
}
