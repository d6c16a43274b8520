"use client";
import { Heatmap } from "@/components/charts/heatmap";
import type { Series } from "@/components/charts/model";
import { Legend, TimeChart } from "@/components/charts/time-chart";
import { Sparkline } from "@/components/charts/sparkline";
import { Link } from "@/components/ui/link";
import { formatCompact, formatPercent } from "@/components/ui/numbers";
import { isAdditive } from "@/lib/dashboards/model";
import type { PanelData } from "@/lib/dashboards/panels/panel-data";
import { printField } from "@/lib/query/syntax/print";
import { colorOf, useDrillDown, type VisualizationProps } from "./drill-down";
import { formatterOf, metricLabelOf } from "./panel-types";

const PLOT_HEIGHT_PX = 170;

function describeChange({ value, previous }: PanelData<"number">): string {
  if (value === undefined) return "No matching events";
  if (previous === undefined) return "No earlier period to compare with";
  if (value === previous) return "Same as in the period before";
  if (previous <= 0) return `${value > previous ? "Up" : "Down"} from ${formatCompact(previous)} in the period before`;
  const ratio = value / previous;
  if (ratio >= 3) return `${formatCompact(ratio)}× the period before`;
  return `${ratio > 1 ? "Up" : "Down"} ${formatPercent(Math.abs(ratio - 1))} on the period before`;
}

export function NumberPanel(props: VisualizationProps<"number">) {
  const { data, panel } = props;
  const urlOf = useDrillDown(props);
  return (
    <div className="px-3 pb-3">
      <div className="flex flex-wrap items-center justify-between gap-x-3">
        <Link
          href={urlOf()}
          className="text-3xl font-semibold tracking-tight whitespace-nowrap tabular-nums hover:text-accent"
        >
          {formatterOf(panel)(data.value)}
        </Link>
        <Sparkline label="Trend" counts={data.trend.map((value) => value ?? 0)} className="h-7 w-28" />
      </div>
      <p className="mt-1 text-xs text-faint">{describeChange(data)}</p>
    </div>
  );
}

export function SeriesPanel(props: VisualizationProps<"series">) {
  const { data, panel } = props;
  const urlOf = useDrillDown(props);
  const series = data.lines.map(({ name, values }, index): Series => ({
    name: panel.by ? name : metricLabelOf(panel),
    color: colorOf(panel.by, name, index),
    values: values.map((value) => value ?? undefined),
    kind: isAdditive(panel.metric) ? "bar" : panel.by ? "line" : "area",
  }));
  return (
    <div className="flex flex-col gap-1.5 px-3 pb-3">
      <TimeChart
        label={panel.title || metricLabelOf(panel)}
        height={PLOT_HEIGHT_PX}
        buckets={data.buckets}
        series={series}
        format={formatterOf(panel)}
        urlOf={({ time, end }) => urlOf("", { from: time, to: end })}
      />
      {panel.by && <Legend series={series} />}
    </div>
  );
}

export function HeatmapPanel(props: VisualizationProps<"heatmap">) {
  const { data, panel } = props;
  const urlOf = useDrillDown(props);
  const field = printField(panel.field ?? "");
  return (
    <div className="px-3 pb-3">
      <Heatmap
        label={panel.title || field}
        height={PLOT_HEIGHT_PX + 20}
        buckets={data.buckets}
        levels={data.edges}
        counts={data.counts}
        format={formatterOf(panel, true)}
        urlOf={({ time, end }, low, high) =>
          urlOf(`${field} >= ${low} and ${field} < ${high}`, { from: time, to: end })
        }
      />
    </div>
  );
}
