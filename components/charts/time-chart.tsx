"use client";
import dynamic from "next/dynamic";
import { Swatch } from "@/components/ui/badges";
import type { Bucket } from "@/lib/red/series/axis";
import type { SeriesLayerProps } from "./series-layer";
import type { PlotProps, Series, TooltipRow } from "./model";
import { Plot, type PlotPosition } from "./plot";
import { seriesAt } from "./scale";

const SeriesLayer = dynamic(() => import("./series-layer"), { ssr: false, loading: () => <div aria-busy /> });

const MAX_TOOLTIP_ROWS = 12;

export interface TimeChartProps extends PlotProps, SeriesLayerProps {
  /** Where a click on a bucket leads. `nearest` is the index of the series that was pointed at. */
  urlOf?(bucket: Bucket, index: number, nearest: number): string | undefined;
  /** Further rows for the tooltip. */
  details?(index: number): TooltipRow[];
}

export function Legend({ series }: { series: Pick<Series, "name" | "color">[] }) {
  return (
    <ul className="flex min-w-0 flex-wrap gap-x-3 gap-y-0.5 text-xs text-muted">
      {series.map(({ name, color }) => (
        <li key={name} className="flex min-w-0 items-center gap-1.5">
          <Swatch color={color} />
          <span className="max-w-56 truncate">{name}</span>
        </li>
      ))}
    </ul>
  );
}

/** Lines, areas and stacked bars over time. All of a page's charts share one cursor. */
export function TimeChart({ series, format, threshold, minTop, urlOf, details, ...plot }: TimeChartProps) {
  const nearestTo = ({ index, height }: PlotPosition): number => seriesAt({ series, threshold, minTop }, index, height);
  const describe = (position: PlotPosition): TooltipRow[] => {
    const nearest = series.length > 1 ? nearestTo(position) : -1;
    const rows = series.slice(0, MAX_TOOLTIP_ROWS).map(({ name, color, values }, i) => {
      const value = values[position.index];
      return { name, color, value: value === undefined ? "–" : format(value), pointed: i === nearest };
    });
    return [...rows, ...(details?.(position.index) ?? [])];
  };
  const urlAt = (position: PlotPosition) => urlOf?.(plot.buckets[position.index]!, position.index, nearestTo(position));
  return (
    <Plot {...plot} describe={describe} urlOf={urlAt} rowStep={series.length > 1 ? 0.1 : 0}>
      <div aria-hidden className="h-full">
        <SeriesLayer buckets={plot.buckets} series={series} format={format} threshold={threshold} minTop={minTop} />
      </div>
    </Plot>
  );
}
