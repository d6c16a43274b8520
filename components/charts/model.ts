import type { ReactNode } from "react";
import type { TimeRange } from "@/lib/time/range";
import type { Bucket } from "@/lib/red/series/axis";
import { clamp } from "@/lib/util/numbers";

export interface Series {
  name: string;
  color: string;
  /** One value for each bucket. A line has a gap where the value is undefined. */
  values: (number | undefined)[];
  /** Bars stack on each other. */
  kind?: "line" | "area" | "bar";
  /** The values are measured less often than once a bucket, so the line is drawn across the gaps. */
  sparse?: boolean;
}

/** A time to mark with a vertical line, such as a release. */
export interface ChartMarker {
  time: number;
  label: string;
}

export interface ChartRegion extends TimeRange {
  label: string;
  tone: "plain" | "danger";
}

/** The props that all charts over time share. */
export interface PlotProps {
  /** The accessible name. */
  label: string;
  buckets: Bucket[];
  /** The height in pixels, without the time axis. */
  height?: number;
  markers?: ChartMarker[];
  /** Shows the markers' labels in the chart where they fit. Otherwise they are only in the tooltip. */
  markerLabels?: boolean;
  regions?: ChartRegion[];
  /** Called with the range that the user dragged over. Without it, a drag sets the page's time range. */
  onSelect?(range: TimeRange): void;
}

export interface TooltipRow {
  name: string;
  color?: string;
  value: ReactNode;
  /** The pointer is nearest to this row's series. */
  pointed?: boolean;
}

/** The space left of the plot for the value axis, and above it for that axis's top label. */
export const PLOT_INSET = { left: 52, top: 8 };

export const bucketsBetween = (edges: number[]): Bucket[] => edges.slice(1).map((end, i) => ({ time: edges[i]!, end }));

export const rangeOf = (buckets: Bucket[]): TimeRange => ({
  from: buckets[0]?.time ?? 0,
  to: buckets.at(-1)?.end ?? 1,
});

/** Where a time lies in the range, from 0 to 1. */
export const fractionOf = (time: number, { from, to }: TimeRange): number => clamp((time - from) / (to - from), 0, 1);

export const middleOf = ({ time, end }: Bucket): number => (time + end) / 2;

/** A fraction as a CSS length. */
export const cssPercent = (fraction: number): string => `${(fraction * 100).toFixed(3)}%`;
