"use client";
import { DropZone } from "@/components/ingest/drop-zone";
import { AutoRefresh } from "@/components/time/auto-refresh";
import { MovedRangeNotice, TimePicker } from "@/components/time/time-picker";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { Page } from "@/components/ui/page";
import { QueryPanel } from "@/components/ui/panel";
import { ClusterReport } from "./cluster-report";
import { GapList } from "./gap-list";
import { LeakList } from "./leak-list";
import { VolumeTable } from "./volume-table";

interface SourcesPageProps {
  onCluster: boolean;
  /** Whether this Spoor stores uploaded files. */
  takesUploads: boolean;
}

export function SourcesPage({ onCluster, takesUploads }: SourcesPageProps) {
  const range = useTimeRange();
  const volumes = useApi("/api/sources", range.params);
  const leaks = useApi("/api/sources/secrets", range.params);
  const detected = useApi("/api/sources/cluster", onCluster && {});
  return (
    <Page
      title="Sources"
      actions={
        <>
          <AutoRefresh />
          <TimePicker />
        </>
      }
    >
      <MovedRangeNotice />
      {onCluster && (
        <QueryPanel title="Indices" note="The fields that Spoor detected in each" query={detected} height={160}>
          {({ cluster }) => cluster && <ClusterReport cluster={cluster} />}
        </QueryPanel>
      )}
      {takesUploads && <DropZone />}
      <QueryPanel title="Volume" query={volumes} height={240}>
        {({ sources }) => <VolumeTable sources={sources} range={range} />}
      </QueryPanel>
      <QueryPanel
        title="What the logs lack"
        note="Open a service to see the configuration that fills its gaps."
        query={volumes}
        quiet
      >
        {({ services }) => <GapList services={services} />}
      </QueryPanel>
      <QueryPanel
        title="Secrets in the logs"
        note="Spoor redacts them. Only the service can stop writing them."
        query={leaks}
      >
        {(response) => <LeakList {...response} range={range} />}
      </QueryPanel>
    </Page>
  );
}
