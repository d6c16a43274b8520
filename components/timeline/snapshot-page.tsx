"use client";
import { CameraOff } from "lucide-react";
import { useMemo } from "react";
import { Time } from "@/components/time/time";
import { useApi } from "@/components/ui/untyped-api";
import { Warnings } from "@/components/ui/notice";
import { Page } from "@/components/ui/page";
import type { OpenedSnapshot } from "@/lib/timelines/snapshots";
import { ClockNotice } from "./notices";
import { ShareButtons } from "./sharing/share-buttons";
import { idsOf } from "./request-model";
import { RequestTitle, Summary } from "./summary/summary";
import { Timeline } from "./timeline";
import { TimelinePlaceholder } from "./timeline-placeholder";
import { headlineOf } from "./summary/headline";
import { useSelectedRequest } from "./view-state";

function LoadedSnapshot({ trace, usual, caveats, createdAt, expiresAt }: OpenedSnapshot) {
  const { model } = useSelectedRequest(trace);
  const verdict = useMemo(() => headlineOf(model.tree, model.root, usual), [model, usual]);
  const note = (
    <>
      A redacted snapshot from <Time value={createdAt} style="dateMinutes" />
      {expiresAt && (
        <>
          , open until <Time value={expiresAt} style="dateMinutes" />
        </>
      )}
    </>
  );
  return (
    <Page
      fill
      title={<RequestTitle root={model.root} />}
      note={note}
      actions={<ShareButtons id={trace.id} model={model} verdict={verdict.sentence} />}
    >
      <Warnings warnings={caveats} />
      <Summary sealed ids={idsOf(trace.id, model)} model={model} verdict={verdict} />
      <ClockNotice corrections={trace.corrections} />
      <Timeline sealed model={model} request={0} usual={usual} />
    </Page>
  );
}

export function SnapshotPage({ token }: { token: string }) {
  const query = useApi<OpenedSnapshot>(`/api/snapshots/${encodeURIComponent(token)}`, {}, { fresh: true });
  if (query.data) return <LoadedSnapshot {...query.data} />;
  return (
    <Page title="Snapshot">
      <TimelinePlaceholder query={query} missingCode="snapshot_not_found" icon={CameraOff} title="Nothing to show" />
    </Page>
  );
}
