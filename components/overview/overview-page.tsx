"use client";
import { TopErrors } from "@/components/errors/top-errors";
import { LocateBox } from "@/components/query/locate-box";
import { TimeControls } from "@/components/time/time-controls";
import { MovedRangeNotice } from "@/components/time/time-picker";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { Page } from "@/components/ui/page";
import { QueryPanel } from "@/components/ui/panel";
import { NewErrors } from "./new-errors";
import { RedPanel, IncidentNotice } from "./red-panel";
import { ServiceMapPanel } from "./service-map";
import { ServiceTable } from "./service-table";

export function OverviewPage() {
  const query = useApi("/api/overview", useTimeRange().params);
  return (
    <Page title="Overview" actions={<TimeControls />}>
      <LocateBox />
      <MovedRangeNotice />
      <IncidentNotice overview={query.data} />
      <RedPanel query={query} />
      <div className="group/panels grid grid-cols-1 gap-3 lg:grid-cols-5">
        <QueryPanel
          title="Services"
          query={query}
          height={300}
          quiet
          className="lg:col-span-3 lg:group-has-[.wide-map]/panels:col-span-5"
        >
          {(overview) => <ServiceTable overview={overview} />}
        </QueryPanel>
        <ServiceMapPanel services={query.data?.services} className="lg:col-span-2 lg:[&.wide-map]:col-span-5" />
        <TopErrors className="lg:col-span-3" />
        <NewErrors className="lg:col-span-2" />
      </div>
    </Page>
  );
}
