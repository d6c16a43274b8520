// Chooses what to scan so that the cache serves as much as it can, and shares `--scan-limit` among the scans.
import type { TimeRange } from "@/lib/time/range";
import { sumOf } from "@/lib/util/collections";
import { formatInteger } from "@/lib/util/text";
import type { Dataset } from "../plan/dataset";
import { ALL } from "../plan/dsl";
import type { SearchContext } from "./context";
import type { Scan } from "./scanner";

/** A scan this small is cheap to repeat, so it is never widened. */
const MAX_SMALL_SCAN_DOCUMENTS = 100;
/** A dataset still counts as cached until it has grown by this factor. */
const CACHED_GROWTH_FACTOR = 1.25;
const MIN_SHARE_TO_WIDEN = 0.05;

export const totalCountOf = (scans: Scan[]): number => sumOf(scans, ({ count }) => count);

/** A scan of the dataset with no filter, if that has fewer than `max` documents in the range. */
async function planUnfiltered(context: SearchContext, dataset: Dataset, range: TimeRange, max: number) {
  const scan = max > 0 ? await context.scanner.plan(dataset, ALL, range, context, max) : undefined;
  return scan && scan.count < max ? scan : undefined;
}

/** An unfiltered scan, if about that many of the dataset's documents are cached. No other search is needed then. */
export function planCachedScan(context: SearchContext, dataset: Dataset, range: TimeRange): Promise<Scan | undefined> {
  const { scanner, datasets } = context;
  const max = Math.min(scanner.cachedCountOf(dataset) * CACHED_GROWTH_FACTOR, scanner.limit / datasets.length);
  return planUnfiltered(context, dataset, range, Math.floor(max));
}

/**
 * Drops the filter of each scan that would read a good share of its dataset anyway, provided that all scans together
 * still fit the limit. A cached scan with no filter serves every later query too.
 */
export async function widenScans(context: SearchContext, scans: Scan[], range: TimeRange): Promise<Scan[]> {
  const { limit } = context.scanner;
  if (totalCountOf(scans) > limit) return scans;
  const widened = await Promise.all(
    scans.map(async (scan) => {
      if (scan.count <= MAX_SMALL_SCAN_DOCUMENTS || scan.filter === ALL) return scan;
      const max = Math.min(limit, Math.floor(scan.count / MIN_SHARE_TO_WIDEN));
      return (await planUnfiltered(context, scan.dataset, range, max)) ?? scan;
    }),
  );
  return totalCountOf(widened) <= limit ? widened : scans;
}

/** How many documents each scan may read. Small scans stay whole, and large ones share the rest, with a warning. */
export function budgetsOf({ scanner, warn }: SearchContext, scans: Scan[]): number[] {
  const budgets = new Map<Scan, number>();
  let left = scanner.limit;
  for (const scan of scans.toSorted((a, b) => a.count - b.count)) {
    const budget = Math.min(scan.count, Math.floor(left / (scans.length - budgets.size)));
    budgets.set(scan, budget);
    left -= budget;
  }
  const cut = scans.filter((scan) => budgets.get(scan)! < scan.count);
  if (cut.length) {
    const [read, total] = [sumOf(cut, (scan) => budgets.get(scan)!), totalCountOf(cut)];
    const names = [...new Set(cut.map(({ dataset }) => dataset.name))].join(", ");
    const counts = `${formatInteger(read)} of ${formatInteger(total)}`;
    const percent = Math.floor((read / total) * 1000) / 10;
    const message = `Only the newest ${counts} documents (${percent}%) that had to be read in ${names} were read, so older ones are missing here. Narrow the time range, or raise --scan-limit.`;
    warn({ code: "scan_capped", message });
  }
  return scans.map((scan) => budgets.get(scan)!);
}
