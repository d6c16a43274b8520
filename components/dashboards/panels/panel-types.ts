import { Activity, Bug, ChartBarBig, ChartLine, Grid3x3, Hash, List, type LucideIcon } from "lucide-react";
import { formatCompact, formatCount, formatDuration } from "@/components/ui/numbers";
import { hasMetric, type MetricName, type Panel, type PanelSpec, type PanelType } from "@/lib/dashboards/model";

/** Each type's name, and how a panel of it begins. */
export const PANEL_KINDS: Record<PanelType, { label: string; icon: LucideIcon; start: Partial<Panel> }> = {
  series: { label: "Time series", icon: ChartLine, start: {} },
  number: { label: "Number", icon: Hash, start: { width: 1 } },
  top: { label: "Top values", icon: ChartBarBig, start: { by: "service" } },
  heatmap: { label: "Heatmap", icon: Grid3x3, start: { field: "durationMs" } },
  logs: { label: "Log list", icon: List, start: { size: 10 } },
  errors: { label: "Error list", icon: Bug, start: { size: 4 } },
  red: { label: "RED", icon: Activity, start: { width: 4 } },
};

export const METRIC_LABELS: Record<MetricName, string> = {
  count: "Count",
  distinct: "Distinct values",
  sum: "Sum",
  avg: "Average",
  min: "Minimum",
  max: "Maximum",
  p50: "Median",
  p95: "p95",
  p99: "p99",
};

export function newPanel(type: PanelType, query = "", title = ""): Panel {
  return { title, type, query, metric: "count", size: 8, display: "bar", width: 2, ...PANEL_KINDS[type].start };
}

export const metricLabelOf = ({ metric, field }: PanelSpec): string =>
  metric === "count" ? "Events" : `${METRIC_LABELS[metric]} of ${field}`;

export function suggestedTitle(panel: Panel): string {
  const { type, by, field } = panel;
  if (hasMetric(type)) return metricLabelOf(panel) + (by ? ` by ${by}` : "");
  return type === "heatmap"
    ? `Spread of ${field}`
    : type === "red"
      ? "Requests"
      : type === "logs"
        ? "Latest events"
        : "Top errors";
}

const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** How to write what a panel measures. `short` is for axes. */
export function formatterOf(
  { type, metric, field = "" }: PanelSpec,
  short = false,
): (value: number | null | undefined) => string {
  const counts = type !== "heatmap" && (metric === "count" || metric === "distinct");
  if (!counts && /(?:Ms|_ms)$|^responseTime$/.test(field)) return formatDuration;
  return (value) => {
    if (value && Math.abs(value) < 100) return SMALL.format(value);
    return short || Math.abs(value ?? 0) >= 1e7 ? formatCompact(value) : formatCount(value);
  };
}
