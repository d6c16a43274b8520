import { useTimeRange } from "@/components/time/use-time-range";
import { seriesColor, serviceColor } from "@/components/ui/colors";
import { withParams } from "@/components/ui/urls";
import { needsField, type Panel } from "@/lib/dashboards/model";
import { allOfQueries, printField } from "@/lib/query/syntax/print";
import type { TimeRange } from "@/lib/time/range";

export interface VisualizationProps<Data> {
  data: Data & { range: TimeRange };
  panel: Panel;
  /** The panel's query under the dashboard's filter. */
  q: string;
}

/** Makes links to the events behind a part of a panel. */
export function useDrillDown({
  panel,
  q,
  data,
}: VisualizationProps<unknown>): (narrower?: string, range?: TimeRange) => string {
  const { link } = useTimeRange();
  const measured = needsField(panel) && panel.type !== "heatmap" ? `${printField(panel.field ?? "")}:*` : "";
  return (narrower, { from, to } = data.range) =>
    withParams("/search", {
      q: allOfQueries(q, measured, narrower),
      from: new Date(from).toISOString(),
      to: new Date(to).toISOString(),
      tz: link.tz,
    });
}

/** Services and levels keep the colours that they have everywhere else. */
export function colorOf(by: string | undefined, name: string, index: number): string {
  if (by === "service") return serviceColor(name);
  return by === "level" && /^[a-z]+$/.test(name) ? `var(--level-${name})` : seriesColor(index);
}
