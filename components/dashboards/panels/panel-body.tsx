"use client";
import { CircleCheck } from "lucide-react";
import { RedCharts } from "@/components/charts/red-charts";
import { GroupList } from "@/components/errors/group-list";
import { BasisNote } from "@/components/overview/basis-note";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/untyped-api";
import { Empty, Loaded } from "@/components/ui/states";
import type { Panel } from "@/lib/dashboards/model";
import type { PanelData } from "@/lib/dashboards/panels/panel-data";
import type { ErrorList } from "@/lib/errors/list";
import { allOfQueries } from "@/lib/query/syntax/print";
import type { Red } from "@/lib/red/red";
import type { SearchResult } from "@/lib/search/events/search";
import { HeatmapPanel, NumberPanel, SeriesPanel } from "./charts";
import { LogList } from "./log-list";
import { TopValuesPanel } from "./top-values";

const HEIGHT = 220;

interface BodyProps {
  panel: Panel;
  /** The dashboard's filter. */
  filter: string;
}

function Nothing({ what }: { what: string }) {
  return <Empty title={`No matching ${what}`}>{useTimeRange().label}</Empty>;
}

function Computed({ panel, filter }: BodyProps) {
  const { params } = useTimeRange();
  const { title, display, width, ...spec } = panel;
  const query = useApi<PanelData>("/api/panels", params && { ...params, ...spec, q: filter });
  const props = { panel, q: allOfQueries(filter, panel.query) };
  return (
    <Loaded query={query} height={panel.type === "number" ? 68 : HEIGHT}>
      {(data) => {
        if (data.type === "number") return <NumberPanel data={data} {...props} />;
        if (!data.events) return <Nothing what="events" />;
        if (data.type === "series") return <SeriesPanel data={data} {...props} />;
        return data.type === "top" ? (
          <TopValuesPanel data={data} {...props} />
        ) : (
          <HeatmapPanel data={data} {...props} />
        );
      }}
    </Loaded>
  );
}

function useAnswer<T>(path: string, { panel, filter }: BodyProps, more = {}) {
  const { params } = useTimeRange();
  const q = allOfQueries(filter, panel.query);
  return [useApi<T>(path, params && { ...params, q, ...more }), q] as const;
}

function Logs(props: BodyProps) {
  const [query] = useAnswer<SearchResult>("/api/search", props, { limit: props.panel.size, count: false });
  return (
    <Loaded query={query} height={HEIGHT}>
      {({ events }) => (events.length ? <LogList events={events} /> : <Nothing what="events" />)}
    </Loaded>
  );
}

function Errors(props: BodyProps) {
  const { link, label } = useTimeRange();
  const [query, q] = useAnswer<ErrorList>("/api/errors", props, { limit: props.panel.size, show: "open" });
  return (
    <Loaded query={query} height={HEIGHT}>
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

function Requests(props: BodyProps) {
  const [query, q] = useAnswer<Red>("/api/red", props);
  return (
    <Loaded query={query} height={HEIGHT}>
      {({ total }) =>
        total.requests ? (
          <>
            <RedCharts points={total.series} filter={{ q }} lowerBounds={total.lowerBounds} className="px-3 pb-3" />
            <BasisNote basis={total} />
          </>
        ) : (
          <Nothing what="requests" />
        )
      }
    </Loaded>
  );
}

export function PanelBody(props: BodyProps) {
  const { type } = props.panel;
  if (type === "logs") return <Logs {...props} />;
  if (type === "errors") return <Errors {...props} />;
  return type === "red" ? <Requests {...props} /> : <Computed key={type} {...props} />;
}
