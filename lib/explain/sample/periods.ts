import { Problem } from "@/lib/util/problem";
import { ALWAYS } from "@/lib/query/condition";
import { areFarApart, enclosingRange, lengthOf, type TimeRange } from "@/lib/time/range";
import { HOUR_MS } from "@/lib/time/units";
import { evenEdges } from "@/lib/time/buckets";
import { readRed } from "@/lib/red/red";
import { findShift } from "@/lib/red/changes/shift";
import type { StoreReader } from "@/lib/store/reader";
import { extentOf } from "@/lib/store/select";
import type { Explanation, Periods } from "../schema";
import { conditionOf, type Scope } from "./scope";

type FoundPeriods = Pick<Explanation, "range" | "baseline" | "detected">;

const SHIFT_BUCKETS = 90;
const TREND_BUCKETS = 24;
const LOOKBACK_MS = HOUR_MS;

/** The edges of the buckets in which a finding's requests are counted. */
export function trendEdges({ range, baseline }: Periods): number[] {
  if (!areFarApart(range, baseline)) return evenEdges(enclosingRange([range, baseline]), TREND_BUCKETS);
  return [baseline, range].flatMap((period) => evenEdges(period, TREND_BUCKETS / 2)).sort((a, b) => a - b);
}

const overlapOf = (a: TimeRange, b: TimeRange): TimeRange => ({
  from: Math.max(a.from, b.from),
  to: Math.min(a.to, b.to),
});

/** Trims a period to the extent of the logs, since time outside them would look like a drop in traffic. */
function trimTo(range: TimeRange, extent: TimeRange | undefined): TimeRange {
  const cut = extent ? overlapOf(range, extent) : range;
  return lengthOf(cut) > 0 ? cut : range;
}

/** Validates the periods that the user chose, and trims each to the extent of the logs. */
export async function trimPeriods(reader: StoreReader, { range, baseline }: Periods): Promise<Periods> {
  if (lengthOf(range) <= 0 || lengthOf(baseline) <= 0) throw new Problem("bad_time", "A period to compare is empty.");
  if (lengthOf(overlapOf(range, baseline)) > 0) {
    throw new Problem("bad_time", "The baseline overlaps the period that it is to be compared with.");
  }
  // Periods that lie far apart may be two excerpts with no logs between them, so each has an extent of its own.
  const both = areFarApart(range, baseline) ? undefined : enclosingRange([range, baseline]);
  const trim = async (period: TimeRange) => trimTo(period, await extentOf(reader, ALWAYS, both ?? period));
  const [trimmedRange, trimmedBaseline] = await Promise.all([trim(range), trim(baseline)]);
  return { range: trimmedRange, baseline: trimmedBaseline };
}

async function findShiftWithin(reader: StoreReader, extent: TimeRange, scope: Scope): Promise<Periods | undefined> {
  const selection = { range: extent, where: conditionOf(scope) ?? ALWAYS };
  const { services, total } = await readRed(reader, selection, { buckets: SHIFT_BUCKETS });
  // Services start up before their first request, and that idle time must not count as baseline.
  const idle = total.series.findIndex(({ requests }) => requests > 0);
  const series = [total, ...services].map((one) => one.series.slice(idle > 0 ? idle + 1 : 0));
  const all = series[0]!;
  // Traffic varies by itself, so a shift in it is used only if errors and latency show none.
  const shift = findShift(series, "traffic") ?? findShift(series);
  if (!shift) return undefined;
  const range = { from: all[shift.start]!.time, to: all[shift.end - 1]!.end };
  // The incident may begin within the bucket before the shift, so that bucket is in neither period.
  return { range, baseline: { from: Math.max(extent.from, all[0]!.time), to: all[shift.start - 1]!.time } };
}

/** Looks for a shift that began earlier, since a short view and the time just before it may both be in the incident. */
async function findEarlierShift(reader: StoreReader, view: TimeRange, scope: Scope): Promise<Periods | undefined> {
  if (lengthOf(view) > LOOKBACK_MS / 2) return undefined;
  const wider = await extentOf(reader, ALWAYS, { from: Math.max(0, view.to - LOOKBACK_MS), to: view.to });
  const found = wider && (await findShiftWithin(reader, wider, scope));
  return found && lengthOf(overlapOf(found.range, view)) >= lengthOf(view) / 2 ? found : undefined;
}

/**
 * Finds when errors, latency or traffic shifted within the view, and takes the time before as the baseline. With no
 * shift, the whole view is compared with the time before it or, if that has few logs, its last third with the rest.
 */
export async function findPeriods(reader: StoreReader, view: TimeRange, scope: Scope): Promise<FoundPeriods> {
  const earlier = { from: Math.max(0, view.from - lengthOf(view)), to: view.from };
  const [extent, earlierExtent] = await Promise.all([
    extentOf(reader, ALWAYS, view),
    extentOf(reader, ALWAYS, earlier),
  ]);
  if (!extent) return { range: view, baseline: earlier, detected: false };
  const shifted =
    (await findShiftWithin(reader, extent, scope)) ??
    (earlierExtent && (await findEarlierShift(reader, extent, scope)));
  if (shifted) return { ...shifted, detected: true };
  if (earlierExtent && lengthOf(earlierExtent) >= lengthOf(extent) / 3) {
    return { range: extent, baseline: earlierExtent, detected: false };
  }
  const lastThird = Math.floor(extent.to - lengthOf(extent) / 3);
  return { range: { from: lastThird, to: extent.to }, baseline: { from: extent.from, to: lastThird }, detected: false };
}
