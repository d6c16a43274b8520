"use client";
import { formatCount } from "@/components/ui/numbers";
import type { Bucket } from "@/lib/red/series/axis";
import { fractionOf, PLOT_INSET, rangeOf, type PlotProps } from "./model";
import { Plot, type PlotPosition } from "./plot";

interface HeatmapProps extends PlotProps {
  /** The edges of the rows, lowest first. */
  levels: number[];
  /** The counts by bucket, then by row. */
  counts: number[][];
  format(level: number): string;
  urlOf?(bucket: Bucket, low: number, high: number): string;
}

const MAX_LABELS = 5;

/** Shows how many values fell in each band, over time. */
export function Heatmap({ levels, counts, format, urlOf, ...plot }: HeatmapProps) {
  const { buckets } = plot;
  const range = rangeOf(buckets);
  const rows = Math.max(1, levels.length - 1);
  const maxCount = counts.reduce((top, column) => Math.max(top, ...column), 2);
  const cellOf = ({ index, height }: PlotPosition) => {
    const row = Math.floor(height * rows);
    return { low: levels[row] ?? 0, high: levels[row + 1] ?? 0, count: counts[index]?.[row] ?? 0 };
  };
  const describe = (position: PlotPosition) => {
    const { low, high, count } = cellOf(position);
    return [{ name: `${format(low)} – ${format(high)}`, value: formatCount(count) }];
  };
  const cellUrl = (position: PlotPosition): string | undefined => {
    const { low, high, count } = cellOf(position);
    return count ? urlOf?.(buckets[position.index]!, low, high) : undefined;
  };
  const labelEvery = Math.ceil(rows / MAX_LABELS);
  return (
    <Plot {...plot} describe={describe} urlOf={cellUrl} rowStep={1 / rows}>
      <div aria-hidden className="absolute right-0 bottom-0 border-b" style={PLOT_INSET}>
        {levels.map(
          (level, row) =>
            row % labelEvery === 0 && (
              <span
                key={level}
                className="absolute right-full translate-y-1/2 pr-1.5 text-2xs whitespace-nowrap text-faint"
                style={{ bottom: `${(row / rows) * 100}%` }}
              >
                {format(level)}
              </span>
            ),
        )}
        <svg
          viewBox={`0 0 1000 ${rows}`}
          preserveAspectRatio="none"
          className="size-full"
          fill="var(--series-0)"
          stroke="var(--surface)"
        >
          {buckets.flatMap(({ time, end }, index) =>
            (counts[index] ?? []).map(
              (count, row) =>
                count > 0 && (
                  <rect
                    key={`${index} ${row}`}
                    x={fractionOf(time, range) * 1000}
                    width={(fractionOf(end, range) - fractionOf(time, range)) * 1000}
                    y={rows - row - 1}
                    height={1}
                    vectorEffect="non-scaling-stroke"
                    // The scale is logarithmic, so that a few slow requests still show beside thousands of quick ones.
                    fillOpacity={0.18 + (0.82 * Math.log(count)) / Math.log(maxCount)}
                  />
                ),
            ),
          )}
        </svg>
      </div>
    </Plot>
  );
}
