import type { Series } from "./model";
import { valueTicks } from "./ticks";

export interface ValueScale {
  series: Series[];
  /** A limit, such as the error budget, drawn as a dashed line. */
  threshold?: number;
  /** The axis reaches at least this high, so that tiny values do not fill the chart. */
  minTop?: number;
}

/** How high each series reaches in one bucket. A bar stands on the bars before it. */
function topsAt(series: Series[], index: number): (number | undefined)[] {
  let stack = 0;
  return series.map(({ kind, values }) => {
    const value = values[index];
    return kind !== "bar" ? value : value ? (stack += value) : undefined;
  });
}

/** The ticks of the value axis, whose first and last are its ends. */
export function ticksOf({ series, threshold = 0, minTop = 0 }: ValueScale): number[] {
  const tops = (series[0]?.values ?? []).flatMap((_, index) => topsAt(series, index).map((top) => top ?? 0));
  const values = [...tops, threshold, minTop];
  return valueTicks(Math.min(...values), Math.max(...values), values.every(Number.isInteger));
}

/** The index of the series at the pointer: the bar that it is in, or else the nearest top. `height` is from 0 to 1. */
export function seriesAt(scaled: ValueScale, index: number, height: number): number {
  const ticks = ticksOf(scaled);
  const level = ticks[0]! + height * (ticks.at(-1)! - ticks[0]!);
  const tops = topsAt(scaled.series, index);
  const within = tops.findIndex((top, i) => scaled.series[i]!.kind === "bar" && top !== undefined && top >= level);
  const distances = tops.map((top) => Math.abs((top ?? Infinity) - level));
  return within >= 0 ? within : distances.indexOf(Math.min(...distances));
}
