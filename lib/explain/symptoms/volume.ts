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
/** A request writes several lines, so lines are far from independent: the bar is set high. */
const FEWEST_MISSING_LINES = 40;
const QUIET_SHARE = 0.05;
const SHIFT_DEVIANCE = 30;
const PACE_PARTS = 4;

/** Each service's lines in equal slices of the range. */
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
  /** Lines that it would have written at the baseline's pace, and those that it did write. */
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

/** Services that wrote steadily in the baseline and then all but stopped, while the others went on. */
export async function findSilences(reader: StoreReader, { range, baseline }: Periods): Promise<Silence[]> {
  const [during, before] = await Promise.all([countLines(reader, range), countLines(reader, baseline)]);
  const total = (counts: number[] = []): number => sumOf(counts, (lines) => lines);
  const allBefore = sumOf(before.values(), total);
  return [...before].flatMap(([service, counts]) => {
    if (counts.filter(Boolean).length < 0.75 * counts.length) return [];
    const written = during.get(service) ?? counts.map(() => 0);
    const byClock = (total(counts) * lengthOf(range)) / lengthOf(baseline) / written.length;
    const expected = written.map((own, slice) => {
      const others = sumOf(during.values(), (theirs) => theirs[slice] ?? 0) - own;
      return Math.min(byClock, (others * total(counts)) / (allBefore - total(counts)) || 0);
    });
    const run = longestQuietRun(written, expected);
    const missing = sumOf(run, (slice) => expected[slice]!);
    if (run.length < written.length / 4 || missing < FEWEST_MISSING_LINES) return [];
    const silentMs = (lengthOf(range) * run.length) / written.length;
    return { service, expected: missing, written: sumOf(run, (slice) => written[slice]!), silentMs };
  });
}

/** Requests a millisecond in each of a few equal parts of the baseline. */
function pacesOf(baseline: TimeRange, requests: TracedRequest[]): number[] {
  const edges = evenEdges(baseline, PACE_PARTS);
  return edges.slice(1).map((end, i) => {
    const own = requests.filter(({ inIncident, entry }) => !inIncident && entry.time >= edges[i]! && entry.time < end);
    return sumOf(own, ({ weight }) => weight) / (end - edges[i]!);
  });
}

/** How many times the baseline's request rate the range has; 1 when chance, or the baseline's own swings, could explain it. */
export function trafficRatio({ range, baseline }: Periods, requests: TracedRequest[]): number {
  const periods = new Proportion();
  for (const { inIncident, weight } of requests) periods.add(inIncident, weight);
  const [during, before] = effectiveCounts(periods.yes, periods.no);
  const [span, baseSpan] = [lengthOf(range), lengthOf(baseline)];
  if (!before || gStatistic(during, span, before, baseSpan) < SHIFT_DEVIANCE) return 1;
  const [pace, paces] = [periods.yes.weight / span, pacesOf(baseline, requests)];
  return pace > Math.max(...paces) || pace < Math.min(...paces) ? pace / (periods.no.weight / baseSpan) : 1;
}
