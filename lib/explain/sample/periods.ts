import { Problem } from "@/lib/util/problem";
import { ALWAYS } from "@/lib/query/condition";
import { enclosingRange, lengthOf, type TimeRange } from "@/lib/time/range";
import { evenEdges } from "@/lib/time/buckets";
import { readRed } from "@/lib/red/red";
import { findShift } from "@/lib/red/changes/shift";
import type { StoreReader } from "@/lib/store/reader";
import { extentOf } from "@/lib/store/select";
import { areFarApart, type Periods } from "../schema";
import { conditionOf, type Scope } from "./scope";

const BUCKETS = 90;
const TREND_BUCKETS = 24;
const LOOKBACK_MS = 3_600_000;

const bothOf = ({ range, baseline }: Periods): TimeRange => enclosingRange([range, baseline]);

/** The edges of the buckets in which a finding's requests are counted. */
export function trendEdges(periods: Periods): number[] {
  if (!areFarApart(periods)) return evenEdges(bothOf(periods), TREND_BUCKETS);
  return [periods.baseline, periods.range]
    .flatMap((period) => evenEdges(period, TREND_BUCKETS / 2))
    .sort((a, b) => a - b);
}

const overlapOf = (a: TimeRange, b: TimeRange): TimeRange => ({
  from: Math.max(a.from, b.from),
  to: Math.min(a.to, b.to),
});

/** Time before the logs begin or after they end would read as a change in traffic. */
function cutTo(range: TimeRange, extent: TimeRange | undefined): TimeRange {
  const cut = extent ? overlapOf(range, extent) : range;
  return lengthOf(cut) > 0 ? cut : range;
}

/** The periods that the user named, less the parts that lie outside the logs. */
export async function trimPeriods(reader: StoreReader, periods: Periods): Promise<Periods> {
  const { range, baseline } = periods;
  if (lengthOf(range) <= 0 || lengthOf(baseline) <= 0) throw new Problem("bad_time", "A period to compare is empty.");
  if (lengthOf(overlapOf(range, baseline)) > 0) {
    throw new Problem("bad_time", "The baseline overlaps the period that it is to be compared with.");
  }
  const cut = async (period: TimeRange): Promise<TimeRange> =>
    cutTo(period, await extentOf(reader, ALWAYS, areFarApart(periods) ? period : bothOf(periods)));
  const [cutRange, cutBaseline] = await Promise.all([cut(range), cut(baseline)]);
  return { range: cutRange, baseline: cutBaseline };
}

async function findShiftIn(reader: StoreReader, extent: TimeRange, scope: Scope): Promise<Periods | undefined> {
  const { services, total } = await readRed(
    reader,
    { range: extent, where: conditionOf(scope) ?? ALWAYS },
    { buckets: BUCKETS },
  );
  // Services start before their first request, and that time is no baseline.
  const idle = total.series.findIndex(({ requests }) => requests > 0);
  const series = [total, ...services].map((one) => one.series.slice(idle > 0 ? idle + 1 : 0));
  const all = series[0]!;
  // Traffic comes and goes, so it is the incident only where errors and latency show none.
  const shift = findShift(series, "traffic") ?? findShift(series);
  if (!shift) return undefined;
  const range = { from: all[shift.start]!.time, to: all[shift.end - 1]!.end };
  // The bucket before may hold the beginning.
  return { range, baseline: { from: Math.max(extent.from, all[0]!.time), to: all[shift.start - 1]!.time } };
}

/** A short view may lie wholly within an incident, and so may the time just before it. */
async function findShiftInto(reader: StoreReader, view: TimeRange, scope: Scope): Promise<Periods | undefined> {
  if (lengthOf(view) > LOOKBACK_MS / 2) return undefined;
  const wider = await extentOf(reader, ALWAYS, { from: Math.max(0, view.to - LOOKBACK_MS), to: view.to });
  const found = wider && (await findShiftIn(reader, wider, scope));
  return found && lengthOf(overlapOf(found.range, view)) >= lengthOf(view) / 2 ? found : undefined;
}

/**
 * Finds when the view's errors, latency or traffic shifted, and takes the time before as the baseline.
 * With no shift in it, the whole view may be the incident, so it is compared with the time before it.
 */
export async function findPeriods(
  reader: StoreReader,
  view: TimeRange,
  scope: Scope,
): Promise<Periods & { detected: boolean }> {
  const earlier = { from: Math.max(0, view.from - lengthOf(view)), to: view.from };
  const [extent, earlierExtent] = await Promise.all([
    extentOf(reader, ALWAYS, view),
    extentOf(reader, ALWAYS, earlier),
  ]);
  if (!extent) return { range: view, baseline: earlier, detected: false };
  const shifted =
    (await findShiftIn(reader, extent, scope)) ?? (earlierExtent && (await findShiftInto(reader, extent, scope)));
  if (shifted) return { ...shifted, detected: true };
  if (earlierExtent && lengthOf(earlierExtent) >= lengthOf(extent) / 3) {
    return { range: extent, baseline: earlierExtent, detected: false };
  }
  const lastThird = Math.floor(extent.to - lengthOf(extent) / 3);
  return { range: { from: lastThird, to: extent.to }, baseline: { from: extent.from, to: lastThird }, detected: false };
}
