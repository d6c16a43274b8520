"use client";
import dynamic from "next/dynamic";
import type { Bucket } from "@/lib/red/figures";
import type { DrawingProps } from "./drawing";
import type { PlotProps, Series, TooltipRow } from "./model";
import { Plot, type Spot } from "./plot";

const Drawing = dynamic(() => import("./drawing"), { ssr: false, loading: () => <div aria-busy /> });

const MAX_TOOLTIP_ROWS = 12;

export interface TimeChartProps extends PlotProps, DrawingProps {
  /** Where a click on a bucket leads. */
  urlOf?(bucket: Bucket, index: number): string | undefined;
  /** More for the tooltip to say. */
  details?(index: number): TooltipRow[];
}

export function Legend({ series }: { series: Pick<Series, "name" | "color">[] }) {
  return (
    <ul className="flex min-w-0 flex-wrap gap-x-3 gap-y-0.5 text-xs text-muted">
      {series.map(({ name, color }) => (
        <li key={name} className="flex min-w-0 items-center gap-1.5">
          <span aria-hidden className="size-2 shrink-0 rounded-xs" style={{ background: color }} />
          <span className="max-w-56 truncate">{name}</span>
        </li>
      ))}
    </ul>
  );
}

/** Lines, areas and stacked bars over time. All of a page's charts share one cursor. */
export function TimeChart({ series, format, threshold, minTop, urlOf, details, ...plot }: TimeChartProps) {
  const describe = ({ index }: Spot): TooltipRow[] => [
    ...series.slice(0, MAX_TOOLTIP_ROWS).map(({ name, color, values }) => {
      const value = values[index];
      return { name, color, value: value === undefined ? "–" : format(value) };
    }),
    ...(details?.(index) ?? []),
  ];
  return (
    <Plot {...plot} describe={describe} urlOf={urlOf && (({ index }) => urlOf(plot.buckets[index]!, index))}>
      <div aria-hidden className="h-full">
        <Drawing buckets={plot.buckets} series={series} format={format} threshold={threshold} minTop={minTop} />
      </div>
    </Plot>
  );
}
