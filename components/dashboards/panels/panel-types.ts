import { Activity, Bug, ChartBarBig, ChartLine, Grid3x3, Hash, List, type LucideIcon } from "lucide-react";
import { formatCompact, formatCount, formatDuration } from "@/components/ui/numbers";
import { PANEL_OPTIONS, type MetricName, type PanelType } from "@/lib/dashboards/model";
import type { Panel, PanelSpec } from "@/lib/dashboards/schema";

interface PanelTypeInfo {
  label: string;
  icon: LucideIcon;
  /** Where a new panel of this type differs from the defaults in `newPanel`. */
  defaults?: Partial<Panel>;
  /** The title of a panel that is given none. Without this, the title names the metric. */
  title?(panel: Panel): string;
}

/** How each type appears in the editor, in the order of its buttons. */
export const PANEL_TYPE_INFO: Record<PanelType, PanelTypeInfo> = {
  series: { label: "Time series", icon: ChartLine },
  number: { label: "Number", icon: Hash, defaults: { width: 1 } },
  top: { label: "Top values", icon: ChartBarBig, defaults: { by: "service" } },
  heatmap: {
    label: "Heatmap",
    icon: Grid3x3,
    defaults: { field: "durationMs" },
    title: ({ field }) => `Spread of ${field}`,
  },
  logs: { label: "Log list", icon: List, defaults: { size: 10 }, title: () => "Latest events" },
  errors: { label: "Error list", icon: Bug, defaults: { size: 4 }, title: () => "Top errors" },
  red: { label: "RED", icon: Activity, defaults: { width: 4 }, title: () => "Requests" },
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
  return { title, type, query, metric: "count", size: 8, display: "bar", width: 2, ...PANEL_TYPE_INFO[type].defaults };
}

export const metricLabelOf = ({ metric, field }: PanelSpec): string =>
  metric === "count" ? "Events" : `${METRIC_LABELS[metric]} of ${field}`;

export const suggestedTitle = (panel: Panel): string =>
  PANEL_TYPE_INFO[panel.type].title?.(panel) ?? metricLabelOf(panel) + (panel.by ? ` by ${panel.by}` : "");

const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** Makes a formatter for a panel's values. `short` is for axes. */
export function formatterOf({ type, metric, field = "" }: PanelSpec, short = false) {
  const counts = !PANEL_OPTIONS[type].field && (metric === "count" || metric === "distinct");
  if (!counts && /(?:Ms|_ms)$|^responseTime$/.test(field)) return formatDuration;
  return (value: number | null | undefined): string => {
    if (value && Math.abs(value) < 100) return THREE_DIGITS.format(value);
    return short || Math.abs(value ?? 0) >= 1e7 ? formatCompact(value) : formatCount(value);
  };
}
