// One group's metric, put together from events that were read and from parts that the cluster computed.
import type { Metric } from "../../store";

/** A part's values as the cluster summed them up. `curve` has ranks from 0 to 100, rising, with their values. */
export interface PartialStats {
  count: number;
  min: number;
  max: number;
  sum: number;
  curve?: [rank: number, value: number][];
}

/** How many of a part's values are at most this. */
function countUpTo({ count, curve = [] }: PartialStats, value: number): number {
  const next = curve.findIndex((point) => point[1] > value);
  if (next <= 0) return next < 0 ? count : 0;
  const [[lowRank, low], [highRank, high]] = [curve[next - 1]!, curve[next]!];
  return (count * (lowRank + ((highRank - lowRank) * (value - low)) / (high - low))) / 100;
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
    const sum = sorted.reduce((total, value) => total + value, 0);
    const own = sorted.length ? [{ count: sorted.length, min: sorted[0]!, max: sorted.at(-1)!, sum }] : [];
    const all = [...this.parts, ...own];
    if (!all.length) return undefined;
    const total = (name: "count" | "sum"): number => all.reduce((so, part) => so + part[name], 0);
    const [min, max] = [Math.min(...all.map((part) => part.min)), Math.max(...all.map((part) => part.max))];
    if (metric.op !== "percentile")
      return { min, max, sum: total("sum"), avg: total("sum") / total("count") }[metric.op];
    if (!this.parts.length) return exactPercentile(sorted, metric.rank);
    if (all.length === 1) return this.parts[0]!.curve?.find(([rank]) => rank === metric.rank)?.[1];
    return this.mixedPercentile(sorted, (total("count") * metric.rank) / 100, min, max);
  }

  /** Percentiles cannot be averaged. This finds the value that the wanted number of all parts' values lie under. */
  private mixedPercentile(sorted: Float64Array, wanted: number, min: number, max: number): number {
    let [low, high] = [min, max];
    for (let step = 0; step < 50; step++) {
      const middle = (low + high) / 2;
      const under = this.parts.reduce(
        (sum, part) => sum + countUpTo(part, middle),
        sorted.findLastIndex((value) => value <= middle) + 1,
      );
      if (under >= wanted) high = middle;
      else low = middle;
    }
    return high;
  }
}

/** The different values of one field in one group. */
export class DistinctValues {
  private readonly values = new Set<string>();
  private parts = 0;
  private hasRead = false;
  private hasUncounted = false;
  /** The most values in one of the parts that the cluster counted without listing them all; 0 if there is none. */
  counted = 0;

  /** The value of a document that was read. */
  add(value: string): void {
    this.hasRead = true;
    this.values.add(value);
  }

  /** What the cluster tells of one part: some of its values, and how many it has, if it can count them. */
  addPart(listed: string[], count: number | undefined): void {
    if (listed.length) this.parts++;
    for (const value of listed) this.values.add(value);
    if (count === undefined) this.hasUncounted = true;
    else if (count > listed.length) this.counted = Math.max(this.counted, count);
  }

  /** Nothing tells which of a part's unlisted values the others have too. */
  get isLowerBound(): boolean {
    return this.hasUncounted || (this.counted > 0 && (this.parts > 1 || this.hasRead));
  }

  get size(): number {
    return Math.max(this.values.size, this.counted);
  }
}
