import { groupBy, sumOf } from "@/lib/util/collections";
import { ALWAYS } from "@/lib/query/condition";
import { lengthOf, type TimeRange } from "@/lib/time/range";
import { evenEdges } from "@/lib/time/buckets";
import { MAX_SERVICES } from "@/lib/requests/count/conditions";
import type { StoreReader } from "@/lib/store/reader";
import type { Periods } from "../schema";
import type { TracedRequest } from "../sample/traced-request";
import { gStatistic, effectiveCounts, Proportion } from "../statistics";

const SLICES = 12;
/** One request writes several lines, so lines are not independent events, and this minimum must be high. */
const MIN_MISSING_LINES = 40;
const QUIET_SHARE = 0.05;
const MIN_TRAFFIC_G_STATISTIC = 30;
const BASELINE_PARTS = 4;

/** Counts each service's lines in equal slices of the range. */
async function countLines(reader: StoreReader, range: TimeRange): Promise<Map<string, number[]>> {
  const edges = evenEdges(range, SLICES);
  const by = [{ terms: "service", size: MAX_SERVICES } as const, { buckets: "time", edges } as const];
  const rows = await reader.aggregate({ range, where: ALWAYS, by });
  return new Map(
    [...groupBy(rows, (row) => String(row.keys[0]))].map(([service, own]) => [
      service,
      edges.slice(1).map((_, slice) => own.find((row) => row.keys[1] === slice)?.count ?? 0),
    ]),
  );
}

export interface Silence {
  service: string;
  /** How many lines the service should have written during the silence. */
  expected: number;
  written: number;
  silentMs: number;
}

function longestQuietRun(written: number[], expected: number[]): number[] {
  let [longest, run]: [number[], number[]] = [[], []];
  for (const [slice, lines] of written.entries()) {
    run = lines <= QUIET_SHARE * expected[slice]! ? [...run, slice] : [];
    if (run.length > longest.length) longest = run;
  }
  return longest;
}

/** Finds the services that wrote steadily in the baseline and then nearly stopped, while the others went on. */
export async function findSilences(reader: StoreReader, { range, baseline }: Periods): Promise<Silence[]> {
  const [during, before] = await Promise.all([countLines(reader, range), countLines(reader, baseline)]);
  const total = (counts: number[] = []): number => sumOf(counts, (lines) => lines);
  const allBefore = sumOf(before.values(), total);
  return [...before].flatMap(([service, counts]) => {
    if (counts.filter(Boolean).length < 0.75 * counts.length) return [];
    const written = during.get(service) ?? counts.map(() => 0);
    const atUsualRate = (total(counts) * lengthOf(range)) / lengthOf(baseline) / written.length;
    // When the other services write less too, less is expected of this one.
    const expected = written.map((own, slice) => {
      const others = sumOf(during.values(), (theirs) => theirs[slice] ?? 0) - own;
      return Math.min(atUsualRate, (others * total(counts)) / (allBefore - total(counts)) || 0);
    });
    const run = longestQuietRun(written, expected);
    const missing = sumOf(run, (slice) => expected[slice]!);
    if (run.length < written.length / 4 || missing < MIN_MISSING_LINES) return [];
    const silentMs = (lengthOf(range) * run.length) / written.length;
    return { service, expected: missing, written: sumOf(run, (slice) => written[slice]!), silentMs };
  });
}

/** The requests per millisecond in each of a few equal parts of the baseline. */
function ratesOf(baseline: TimeRange, requests: TracedRequest[]): number[] {
  const edges = evenEdges(baseline, BASELINE_PARTS);
  return edges.slice(1).map((end, i) => {
    const own = requests.filter(({ inIncident, entry }) => !inIncident && entry.time >= edges[i]! && entry.time < end);
    return sumOf(own, ({ weight }) => weight) / (end - edges[i]!);
  });
}

/** The incident period's request rate over the baseline's; 1 if chance or the baseline's own swings explain it. */
export function trafficRatio({ range, baseline }: Periods, requests: TracedRequest[]): number {
  const periods = new Proportion();
  for (const { inIncident, weight } of requests) periods.add(inIncident, weight);
  const [during, before] = effectiveCounts(periods.yes, periods.no);
  const [rangeMs, baselineMs] = [lengthOf(range), lengthOf(baseline)];
  if (!before || gStatistic(during, rangeMs, before, baselineMs) < MIN_TRAFFIC_G_STATISTIC) return 1;
  const [rate, baselineRates] = [periods.yes.weight / rangeMs, ratesOf(baseline, requests)];
  return rate > Math.max(...baselineRates) || rate < Math.min(...baselineRates)
    ? rate / (periods.no.weight / baselineMs)
    : 1;
}
