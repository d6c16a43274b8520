// Merges one group's metrics from the values of scanned events and from the parts that the cluster aggregated.
import { sumOf } from "@/lib/util/collections";
import type { Metric } from "../../store";

/** The cluster's statistics of one part. `curve` holds its percentiles, by rising rank from 0 to 100. */
interface PartialStats {
  count: number;
  min: number;
  max: number;
  sum: number;
  curve: { rank: number; value: number }[];
}

/** Estimates how many of a part's values are at most `limit`, by interpolating between its percentiles. */
function countUpTo({ count, curve }: PartialStats, limit: number): number {
  const next = curve.findIndex(({ value }) => value > limit);
  if (next <= 0) return next < 0 ? count : 0;
  const [low, high] = [curve[next - 1]!, curve[next]!];
  return (count * (low.rank + ((high.rank - low.rank) * (limit - low.value)) / (high.value - low.value))) / 100;
}

function exactPercentile(sorted: Float64Array, rank: number): number {
  const at = ((sorted.length - 1) * rank) / 100;
  const [low, high] = [sorted[Math.floor(at)]!, sorted[Math.ceil(at)]!];
  return low + (high - low) * (at % 1);
}

/** The numbers of one field in one group. */
export class NumberStats {
  readonly values: number[] = [];
  readonly parts: PartialStats[] = [];
  private sorted: Float64Array | undefined;

  measure(metric: Exclude<Metric, { op: "count" | "distinct" }>): number | undefined {
    const sorted = (this.sorted ??= Float64Array.from(this.values).sort());
    const scanned = { count: sorted.length, min: sorted[0]!, max: sorted.at(-1)!, sum: sumOf(sorted, Number) };
    const all = sorted.length ? [...this.parts, scanned] : this.parts;
    if (!all.length) return undefined;
    const [count, sum] = [sumOf(all, (part) => part.count), sumOf(all, (part) => part.sum)];
    const [min, max] = [Math.min(...all.map((part) => part.min)), Math.max(...all.map((part) => part.max))];
    if (metric.op !== "percentile") return { min, max, sum, avg: sum / count }[metric.op];
    if (!this.parts.length) return exactPercentile(sorted, metric.rank);
    if (all.length === 1) return this.parts[0]!.curve.find(({ rank }) => rank === metric.rank)?.value;
    return this.mergedPercentile(sorted, (count * metric.rank) / 100, min, max);
  }

  /** Percentiles cannot be averaged, so this bisects for the value that has `wanted` of all the values at or below it. */
  private mergedPercentile(sorted: Float64Array, wanted: number, low: number, high: number): number {
    for (let step = 0; step < 50; step++) {
      const middle = (low + high) / 2;
      const scannedBelow = sorted.findLastIndex((value) => value <= middle) + 1;
      if (scannedBelow + sumOf(this.parts, (part) => countUpTo(part, middle)) >= wanted) high = middle;
      else low = middle;
    }
    return high;
  }
}

/** The distinct values of one field in one group. */
export class DistinctValues {
  private readonly values = new Set<string>();
  private parts = 0;
  private hasScanned = false;
  private hasUncounted = false;
  /** The highest count among the parts whose values the cluster counted but did not all list, or 0 if there is no such part. */
  cardinality = 0;

  /** Adds the value of a scanned event. */
  add(value: string): void {
    this.hasScanned = true;
    this.values.add(value);
  }

  /** Adds a part that the cluster aggregated: some of its values, and how many it has in all, if that is known. */
  addPart(listed: string[], count: number | undefined): void {
    if (listed.length) this.parts++;
    for (const value of listed) this.values.add(value);
    if (count === undefined) this.hasUncounted = true;
    else if (count > listed.length) this.cardinality = Math.max(this.cardinality, count);
  }

  /** True if `size` may be too low, because it is unknown which of a part's unlisted values the other parts share. */
  get isLowerBound(): boolean {
    return this.hasUncounted || (this.cardinality > 0 && (this.parts > 1 || this.hasScanned));
  }

  get size(): number {
    return Math.max(this.values.size, this.cardinality);
  }
}
