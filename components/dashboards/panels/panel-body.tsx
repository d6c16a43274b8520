"use client";
import { CircleCheck } from "lucide-react";
import type { ReactElement } from "react";
import { RedCharts } from "@/components/charts/red-charts";
import { GroupList } from "@/components/errors/group-list";
import { BasisNote } from "@/components/overview/basis-note";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { Empty, Loaded } from "@/components/ui/states";
import type { Panel } from "@/lib/dashboards/schema";
import type { ComputedType } from "@/lib/dashboards/model";
import { allOfQueries } from "@/lib/query/syntax/print";
import type { VisualizationProps } from "./drill-down";
import { HeatmapPanel, NumberPanel, SeriesPanel } from "./charts";
import { LogList } from "./log-list";
import { TopValuesPanel } from "./top-values";

const HEIGHT_PX = 220;

interface BodyProps {
  panel: Panel;
  /** The dashboard's filter. */
  filter: string;
}

function NoMatches({ what }: { what: string }) {
  return <Empty title={`No matching ${what}`}>{useTimeRange().label}</Empty>;
}

/** The return type is stated so that the compiler reports a panel type that the switch lacks. */
function Visualization({ data, ...props }: VisualizationProps): ReactElement {
  if (!data.events && data.type !== "number") return <NoMatches what="events" />;
  switch (data.type) {
    case "number":
      return <NumberPanel data={data} {...props} />;
    case "series":
      return <SeriesPanel data={data} {...props} />;
    case "top":
      return <TopValuesPanel data={data} {...props} />;
    case "heatmap":
      return <HeatmapPanel data={data} {...props} />;
  }
}

function ComputedPanel({ type, panel, filter }: BodyProps & { type: ComputedType }) {
  const { params } = useTimeRange();
  const { title, display, width, ...spec } = panel;
  const query = useApi("/api/panels", params && { ...params, ...spec, q: filter });
  return (
    <Loaded query={query} height={type === "number" ? 68 : HEIGHT_PX}>
      {(data) => <Visualization data={data} panel={panel} q={allOfQueries(filter, panel.query)} />}
    </Loaded>
  );
}

function LogsPanel({ q, size }: { q: string; size: number }) {
  const { params } = useTimeRange();
  const query = useApi("/api/search", params && { ...params, q, limit: size, count: false });
  return (
    <Loaded query={query} height={HEIGHT_PX}>
      {({ events }) => (events.length ? <LogList events={events} /> : <NoMatches what="events" />)}
    </Loaded>
  );
}

function ErrorsPanel({ q, size }: { q: string; size: number }) {
  const { params, link, label } = useTimeRange();
  const query = useApi("/api/errors", params && { ...params, q, limit: size, show: "open" });
  return (
    <Loaded query={query} height={HEIGHT_PX}>
      {({ groups, echoes }) =>
        groups.length || echoes.length ? (
          <GroupList compact groups={groups.length ? groups : echoes} link={{ ...link, q }} />
        ) : (
          <Empty icon={CircleCheck} title="No open errors">
            {label}
          </Empty>
        )
      }
    </Loaded>
  );
}

function RedPanel({ q }: { q: string }) {
  const { params } = useTimeRange();
  const query = useApi("/api/red", params && { ...params, q });
  return (
    <Loaded query={query} height={HEIGHT_PX}>
      {({ total }) =>
        total.requests ? (
          <>
            <RedCharts points={total.series} filter={{ q }} lowerBounds={total.lowerBounds} className="px-3 pb-3" />
            <BasisNote basis={total} />
          </>
        ) : (
          <NoMatches what="requests" />
        )
      }
    </Loaded>
  );
}

export function PanelBody({ panel, filter }: BodyProps) {
  const { type, size } = panel;
  const q = allOfQueries(filter, panel.query);
  if (type === "logs") return <LogsPanel q={q} size={size} />;
  if (type === "errors") return <ErrorsPanel q={q} size={size} />;
  if (type === "red") return <RedPanel q={q} />;
  // The key keeps the previous type's data from being shown while the new type's loads.
  return <ComputedPanel key={type} type={type} panel={panel} filter={filter} />;
}
