// Decides what to read when several datasets each have documents in doubt.
import type { TimeRange } from "@/lib/time/range";
import type { ReadContext } from "../../store";
import type { Dataset } from "../plan/dataset";
import { ALL, NONE, type Query } from "../plan/dsl";
import { indexedRange } from "../plan/translate";
import type { SearchContext } from "./context";
import type { Scan, Scanner } from "./scanner";

/** Fewer documents than this are simply fetched. */
const MAX_SMALL_SCAN_DOCUMENTS = 100;
const CACHED_GROWTH_FACTOR = 1.25;
const SHARE_WORTH_WIDENING = 0.05;

const windowOf = ({ timeField }: Dataset, range: TimeRange): TimeRange =>
  timeField ? indexedRange(timeField, range) : range;
export const totalCountOf = (scans: Scan[]): number => scans.reduce((sum, { count }) => sum + count, 0);

export async function planScan(
  scanner: Scanner,
  dataset: Dataset,
  filter: Query,
  range: TimeRange,
  call: ReadContext,
): Promise<Scan> {
  if (filter === NONE) return { dataset, filter, range, count: 0 };
  return scanner.survey(dataset, filter, windowOf(dataset, range), call);
}

/** A scan of the whole dataset, if about that much of it is cached. Nothing else then need be asked of the cluster. */
export async function planCachedScan(
  { scanner, datasets, call }: SearchContext,
  dataset: Dataset,
  range: TimeRange,
): Promise<Scan | undefined> {
  const stopAt = Math.floor(
    Math.min(scanner.residentOf(dataset) * CACHED_GROWTH_FACTOR, scanner.limit / datasets.length),
  );
  if (!stopAt) return undefined;
  const scan = await scanner.survey(dataset, ALL, windowOf(dataset, range), call, stopAt);
  return scan.count < stopAt ? scan : undefined;
}

/**
 * Drops the filter of each scan that takes a good part of its dataset anyway, if all then still fit the limit.
 * What is read without a filter serves every later question too.
 */
export async function widenScans(
  scanner: Scanner,
  scans: Scan[],
  range: TimeRange,
  call: ReadContext,
): Promise<Scan[]> {
  if (totalCountOf(scans) > scanner.limit) return scans;
  const wide = await Promise.all(
    scans.map(async (scan) => {
      if (scan.count <= MAX_SMALL_SCAN_DOCUMENTS || scan.filter === ALL) return scan;
      const stopAt = Math.min(scanner.limit, Math.floor(scan.count / SHARE_WORTH_WIDENING));
      const whole = await scanner.survey(scan.dataset, ALL, windowOf(scan.dataset, range), call, stopAt);
      return whole.count < stopAt ? whole : scan;
    }),
  );
  return totalCountOf(wide) <= scanner.limit ? wide : scans;
}

const figure = (count: number): string => count.toLocaleString("en-US");

/** How many documents each scan may read. Past the limit small scans stay whole, and the asker is told of the rest. */
export function budgetsOf(limit: number, scans: Scan[], call: ReadContext): number[] {
  const budgets = new Map<Scan, number>();
  let left = limit;
  scans
    .toSorted((a, b) => a.count - b.count)
    .forEach((scan, i) => {
      budgets.set(scan, Math.min(scan.count, Math.floor(left / (scans.length - i))));
      left -= budgets.get(scan)!;
    });
  const cut = scans.filter((scan) => budgets.get(scan)! < scan.count);
  if (cut.length) {
    const [read, total] = [cut.reduce((sum, scan) => sum + budgets.get(scan)!, 0), totalCountOf(cut)];
    const names = [...new Set(cut.map(({ dataset }) => dataset.name))].join(", ");
    const share = Math.floor((read / total) * 1000) / 10;
    call.warn({
      code: "scan_capped",
      message:
        `Only the newest ${figure(read)} of ${figure(total)} documents (${share}%) that had to be read in ${names} ` +
        "were read, so older ones are missing here. Narrow the time range, or raise --scan-limit.",
    });
  }
  return scans.map((scan) => budgets.get(scan)!);
}
