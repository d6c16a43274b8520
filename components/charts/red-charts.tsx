"use client";
import clsx from "clsx";
import { useTimeRange } from "@/components/time/use-time-range";
import { levelColor, seriesColor } from "@/components/ui/colors";
import { formatCompact, formatCount, formatDuration, formatPercent } from "@/components/ui/numbers";
import type { Params } from "@/components/ui/urls";
import type { RedPoint } from "@/lib/red/series/points";
import type { Figures } from "@/lib/requests/count/figures";
import type { PlotProps, Series } from "./model";
import { requestsUrl } from "./requests-url";
import { Legend, TimeChart, type TimeChartProps } from "./time-chart";

interface RedChartsProps extends Pick<PlotProps, "height" | "markers" | "regions" | "onSelect"> {
  points: RedPoint[];
  /** The parameters of `/traces` that pick out the charted requests: `service`, `route`, `q`. */
  filter?: Params;
  /** The share of requests that may fail. */
  errorBudget?: number;
  /** The durations are lower bounds. */
  lowerBounds?: boolean;
  className?: string;
}

export function TitledChart({ legend = true, ...props }: TimeChartProps & { legend?: boolean }) {
  return (
    <div className="min-w-0">
      <div className="mb-1 flex min-h-5 items-center justify-between gap-3">
        <h3 className="text-xs font-medium whitespace-nowrap text-muted">{props.label}</h3>
        {legend && props.series.length > 1 && <Legend series={props.series} />}
      </div>
      <TimeChart {...props} />
    </div>
  );
}

export const errorRateOf = (figures?: Figures): number | undefined =>
  figures?.requests ? figures.errors / figures.requests : undefined;

const PERCENTILE_COLORS = { p50: seriesColor(1), p95: seriesColor(0), p99: seriesColor(2) };

/** The rate, error and duration charts, side by side where there is room. */
export function RedCharts({ points, filter, errorBudget, lowerBounds, className, ...plot }: RedChartsProps) {
  const { link } = useTimeRange();
  const propsFor = (figure: "requests" | "errors", more?: Params) => ({
    ...plot,
    buckets: points,
    details: (i: number) => [
      { name: figure === "errors" ? "Failed requests" : "Requests", value: formatCount(points[i]![figure]) },
    ],
    urlOf: (_: unknown, i: number) =>
      points[i]![figure] ? requestsUrl(points[i]!, { tz: link.tz, ...filter, ...more }) : undefined,
  });
  const rates = points.map(({ rate }) => rate);
  const rate: Series = { name: "Per second", color: seriesColor(0), kind: "area", values: rates };
  const errors: Series = { name: "Failed", color: levelColor("error"), kind: "bar", values: points.map(errorRateOf) };
  const durations = (["p99", "p95", "p50"] as const).map((name): Series => ({
    name,
    color: PERCENTILE_COLORS[name],
    values: points.map((point) => point[name]),
    // Sampling leaves some buckets without durations. The line bridges those, unless some bucket has no requests.
    sparse: lowerBounds && points.slice(1, -1).every(({ requests }) => requests),
  }));
  return (
    <div className={clsx("@container", className)}>
      <div className="grid gap-x-5 gap-y-3 @3xl:grid-cols-3">
        <TitledChart
          label="Requests per second"
          markerLabels
          series={[rate]}
          format={formatCompact}
          {...propsFor("requests")}
        />
        <TitledChart
          label="Error rate"
          series={[errors]}
          format={formatPercent}
          minTop={0.02}
          threshold={errorBudget}
          {...propsFor("errors", { status: "5xx" })}
        />
        <TitledChart
          label={lowerBounds ? "Duration, at least" : "Duration"}
          series={durations}
          format={formatDuration}
          {...propsFor("requests", { sort: "slowest" })}
        />
      </div>
    </div>
  );
}
