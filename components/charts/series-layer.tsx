"use client";
import { memo, useId } from "react";
import { Area, Bar, CartesianGrid, ComposedChart, ReferenceLine, usePlotArea, XAxis, YAxis } from "recharts";
import type { BarShapeProps } from "recharts";
import type { Bucket } from "@/lib/red/series/axis";
import { fractionOf, middleOf, PLOT_INSET, rangeOf } from "./model";
import { ticksOf, type ValueScale } from "./scale";

export interface SeriesLayerProps extends ValueScale {
  buckets: Bucket[];
  /** Formats a value for the axis and the tooltip. */
  format(value: number): string;
}

interface Datum {
  index: number;
  middle: number;
}

/** Recharts supplies every prop but `buckets`. */
type BucketBarProps = { buckets: Bucket[] } & Partial<Pick<BarShapeProps, "index" | "y" | "height" | "fill">>;

/** Recharts gives all bars one width, but a bucket may be cut short by the range, or be a day of 25 hours. */
function BucketBar({ buckets, index = 0, y = 0, height = 0, fill }: BucketBarProps) {
  const [area, bucket] = [usePlotArea(), buckets[index]];
  if (!area || !bucket || !height) return null;
  const xOf = (time: number): number => area.x + fractionOf(time, rangeOf(buckets)) * area.width;
  const fullWidth = xOf(bucket.end) - xOf(bucket.time);
  const width = Math.max(0.5, fullWidth > 3 ? fullWidth - 1 : fullWidth);
  const size = Math.max(1, Math.abs(height));
  const box = { x: xOf(bucket.time), y: Math.max(y, y + height) - size, width, height: size };
  return <rect {...box} fill={fill} opacity={bucket.unfinished ? 0.45 : 1} />;
}

function SeriesLayer(props: SeriesLayerProps) {
  const { buckets, series, format, threshold } = props;
  const id = useId();
  const { from, to } = rangeOf(buckets);
  const data = buckets.map((bucket, index): Datum => ({ index, middle: middleOf(bucket) }));
  const ticks = ticksOf(props);
  const isUnfinished = (index: number): boolean => Boolean(buckets[index]?.unfinished);
  const barProps = { isAnimationActive: false, stackId: "bars", barSize: 1 };
  const lineProps = { isAnimationActive: false, activeDot: false, type: "linear", strokeWidth: 1.5 } as const;
  return (
    <ComposedChart
      responsive
      accessibilityLayer={false}
      data={data}
      margin={{ top: PLOT_INSET.top, right: 0, bottom: 0, left: 0 }}
      className="size-full [&_svg]:overflow-visible"
    >
      <CartesianGrid vertical={false} stroke="var(--line)" syncWithTicks />
      <XAxis hide type="number" dataKey="middle" domain={[from, to]} allowDataOverflow />
      <YAxis
        width={PLOT_INSET.left}
        domain={[ticks[0]!, ticks.at(-1)!]}
        ticks={ticks}
        interval={0}
        tickFormatter={(value: number) => (value ? format(value).replace(" ", "\u00a0") : "0")}
        tick={{ fill: "var(--faint)", fontSize: 11 }}
        tickSize={4}
        axisLine={false}
        tickLine={false}
      />
      {series.map(({ name, color, values, kind = "line", sparse }, i) => {
        const at = ({ index }: Datum): number | null => values[index] ?? null;
        if (kind === "bar") {
          return <Bar key={name} {...barProps} dataKey={at} fill={color} shape={<BucketBar buckets={buckets} />} />;
        }
        // A value between two gaps has no line, so it is drawn as a dot.
        const dot = ({ cx, cy, index }: { cx?: number; cy?: number; index: number }) =>
          values[index] !== undefined && values[index - 1] === undefined && values[index + 1] === undefined ? (
            <circle key={index} cx={cx} cy={cy} r={1.5} fill={color} />
          ) : null;
        return (
          <g key={name}>
            <linearGradient id={`${id}-${i}`} x1="0" y1="0" x2="0" y2="1">
              <stop offset="0" stopColor={color} stopOpacity={0.4} />
              <stop offset="1" stopColor={color} stopOpacity={0.04} />
            </linearGradient>
            <Area
              {...lineProps}
              dataKey={(datum: Datum) => (isUnfinished(datum.index) ? null : at(datum))}
              stroke={color}
              fill={kind === "area" ? `url(#${id}-${i})` : "none"}
              dot={dot}
              connectNulls={sparse}
            />
            {isUnfinished(buckets.length - 1) && (
              <Area
                {...lineProps}
                dataKey={(datum: Datum) =>
                  isUnfinished(datum.index + 1) || isUnfinished(datum.index) ? at(datum) : null
                }
                stroke={color}
                strokeDasharray="2 3"
                fill="none"
              />
            )}
          </g>
        );
      })}
      {threshold !== undefined && <ReferenceLine y={threshold} stroke="var(--warn)" strokeDasharray="4 4" />}
    </ComposedChart>
  );
}

export default memo(SeriesLayer);
