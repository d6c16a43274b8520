import { useTimeRange } from "@/components/time/use-time-range";
import { seriesColor, serviceColor } from "@/components/ui/colors";
import { withParams } from "@/components/ui/urls";
import { needsField, PANEL_OPTIONS, type ComputedType } from "@/lib/dashboards/model";
import type { PanelData } from "@/lib/dashboards/panels/panel-data";
import type { Panel } from "@/lib/dashboards/schema";
import { allOfQueries, printField } from "@/lib/query/syntax/print";
import { isoRange } from "@/lib/time/iso";

export interface VisualizationProps<Type = ComputedType> {
  data: PanelData & { type: Type };
  panel: Panel;
  /** The panel's query combined with the dashboard's filter. */
  q: string;
}

/** Returns a function that makes the search link for a part of a panel, given that part's query and time range. */
export function useDrillDown({ panel, q, data }: VisualizationProps) {
  const { link } = useTimeRange();
  const hasField = PANEL_OPTIONS[panel.type].metric && needsField(panel) ? `${printField(panel.field ?? "")}:*` : "";
  return (part?: string, range = data.range): string =>
    withParams("/search", { q: allOfQueries(q, hasField, part), ...isoRange(range), tz: link.tz });
}

/** Services and levels keep the colours that they have everywhere else. */
export function colorOf(by: string | undefined, name: string, index: number): string {
  if (by === "service") return serviceColor(name);
  return by === "level" && /^[a-z]+$/.test(name) ? `var(--level-${name})` : seriesColor(index);
}
