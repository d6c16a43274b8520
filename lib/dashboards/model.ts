// The values that the dashboard pages share with the server. The browser loads this file, so it must not import zod.

/** The types whose data `/api/panels` computes. The others show a response of the search, errors or RED route. */
export const COMPUTED_TYPES = ["number", "series", "top", "heatmap"] as const;
export type ComputedType = (typeof COMPUTED_TYPES)[number];

export const PANEL_TYPES = [...COMPUTED_TYPES, "logs", "errors", "red"] as const;
export type PanelType = (typeof PANEL_TYPES)[number];

interface PanelOptions {
  /** A metric, which is of a `field` unless it is a count. */
  metric?: boolean;
  /** A numeric `field` whose values are used as they are, with no metric. */
  field?: boolean;
  /** A field to split by, with a `size` for how many of its values to show. */
  by?: "optional" | "required";
  /** A number of rows. */
  size?: boolean;
  display?: boolean;
}

/** The options that each type takes. The editor's controls and the server's validation follow from this table. */
export const PANEL_OPTIONS: Record<PanelType, PanelOptions> = {
  number: { metric: true },
  series: { metric: true, by: "optional" },
  top: { metric: true, by: "required", display: true },
  heatmap: { field: true },
  logs: { size: true },
  errors: { size: true },
  red: {},
};

export const METRICS = ["count", "distinct", "sum", "avg", "min", "max", "p50", "p95", "p99"] as const;
export type MetricName = (typeof METRICS)[number];

export const DISPLAYS = ["bar", "pie", "table"] as const;

export const needsField = ({ type, metric }: { type: PanelType; metric: MetricName }): boolean =>
  Boolean(PANEL_OPTIONS[type].field || (PANEL_OPTIONS[type].metric && metric !== "count"));

/** Whether the metric's values for the parts add up to its value for the whole, as a pie or a share requires. */
export const isAdditive = (metric: MetricName): boolean => metric === "count" || metric === "sum";
