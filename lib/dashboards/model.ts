/** What the pages and the server share. Nothing here needs Node or a library. */

/** The panels whose figures `/api/panels` works out. The others show what the search, error and RED routes give. */
export const COMPUTED_TYPES = ["number", "series", "top", "heatmap"] as const;
export const PANEL_TYPES = [...COMPUTED_TYPES, "logs", "errors", "red"] as const;
export type PanelType = (typeof PANEL_TYPES)[number];

export const METRICS = ["count", "distinct", "sum", "avg", "min", "max", "p50", "p95", "p99"] as const;
export type MetricName = (typeof METRICS)[number];

export const DISPLAYS = ["bar", "pie", "table"] as const;
export const GRID_COLUMNS = 4;

/** A query and what to make of its events. */
export interface PanelSpec {
  type: PanelType;
  query: string;
  metric: MetricName;
  /** What the metric measures, or what a heatmap spreads. */
  field?: string;
  /** Splits a time series, or names the top values. */
  by?: string;
  /** How many lines, values or rows. */
  size: number;
}

export interface Panel extends PanelSpec {
  title: string;
  display: (typeof DISPLAYS)[number];
  /** In columns of the grid. */
  width: number;
}

/** A dashboard as it is exported and imported. */
export interface DashboardDraft {
  name: string;
  /** The filter and the time range that it opens with. */
  query: string;
  from?: string;
  to?: string;
  panels: Panel[];
}

export interface Dashboard extends DashboardDraft {
  id: string;
  /** Rises with each save. */
  revision: number;
  savedAt: string;
  savedBy?: string;
}

export const hasMetric = (type: PanelType): boolean => type === "number" || type === "series" || type === "top";
export const needsField = ({ type, metric }: PanelSpec): boolean =>
  type === "heatmap" || (hasMetric(type) && metric !== "count");

/** Only these are parts of a whole, which a pie or a share needs. */
export const isAdditive = (metric: MetricName): boolean => metric === "count" || metric === "sum";
