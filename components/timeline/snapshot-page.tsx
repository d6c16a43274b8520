"use client";
import { CameraOff } from "lucide-react";
import { Time } from "@/components/time/time";
import { useApi } from "@/components/ui/api";
import { Warnings } from "@/components/ui/notice";
import type { OpenedSnapshot } from "@/lib/timelines/snapshots";
import { PlaceholderPage, RequestFrame } from "./page-frame";
import { Timeline } from "./timeline";
import { useSelectedRequest } from "./view-state";

function LoadedSnapshot({ trace, usual, caveats, createdAt, expiresAt }: OpenedSnapshot) {
  const request = { ...useSelectedRequest(trace), usual, isSnapshot: true };
  const note = (
    <>
      A redacted snapshot from <Time value={createdAt} style="dateMinutes" />
      {expiresAt && (
        <>
          , available until <Time value={expiresAt} style="dateMinutes" />
        </>
      )}
    </>
  );
  return (
    <RequestFrame trace={trace} request={request} note={note} notices={<Warnings warnings={caveats} />}>
      <Timeline request={request} />
    </RequestFrame>
  );
}

export function SnapshotPage({ token }: { token: string }) {
  const query = useApi("/api/snapshots/{token}", { token }, { fresh: true });
  if (query.data) return <LoadedSnapshot {...query.data} />;
  const notFound = { code: "snapshot_not_found", icon: CameraOff, title: "No such snapshot" };
  return <PlaceholderPage title="Snapshot" query={query} notFound={notFound} />;
}
