import type { ReactNode } from "react";
import type { TimeRange } from "@/lib/time/range";
import type { Bucket } from "@/lib/red/series/axis";

export interface Series {
  name: string;
  color: string;
  /** One for each bucket. A line has a gap where there is none. */
  values: (number | undefined)[];
  /** Bars stack on each other. */
  kind?: "line" | "area" | "bar";
  /** It is measured less often than once a bucket, so its line runs across the gaps. */
  sparse?: boolean;
}

/** A moment to point out, such as a release. */
export interface ChartMarker {
  time: number;
  label: string;
}

export interface ChartRegion extends TimeRange {
  label: string;
  tone: "plain" | "danger";
}

/** What every chart over time takes. */
export interface PlotProps {
  /** Names the chart for those who cannot see it. */
  label: string;
  buckets: Bucket[];
  /** Of the plot, without its time axis. */
  height?: number;
  markers?: ChartMarker[];
  /** Write the markers' labels in the chart, where there is room; otherwise only the tooltip has them. */
  captions?: boolean;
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

/** The room left of the plot for the value axis, and above it for that axis's top label. */
export const AXIS_WIDTH_PX = 52;
export const TOP_MARGIN_PX = 8;

export const bucketsBetween = (edges: number[]): Bucket[] => edges.slice(1).map((end, i) => ({ time: edges[i]!, end }));

export const rangeOf = (buckets: Bucket[]): TimeRange => ({
  from: buckets[0]?.time ?? 0,
  to: buckets.at(-1)?.end ?? 1,
});

/** Where a time lies in the range, from 0 to 1. */
export const fractionOf = (time: number, { from, to }: TimeRange): number =>
  Math.min(1, Math.max(0, (time - from) / (to - from)));

/** A fraction as a CSS length. */
export const cssPercent = (fraction: number): string => `${(fraction * 100).toFixed(3)}%`;
