"use client";
import { Camera, Columns2, Network, Search, SearchX } from "lucide-react";
import { lazy, Suspense, useEffect, useState } from "react";
import { useApi, type ApiQuery, type WithWarnings } from "@/components/ui/api";
import { Button, LinkButton } from "@/components/ui/button";
import { Notice, Warnings } from "@/components/ui/notice";
import { useCanEdit } from "@/components/ui/session";
import { Skeleton, Stale } from "@/components/ui/states";
import { withParams } from "@/components/ui/urls";
import type { Trace } from "@/lib/timelines/trace";
import { uniqueWarnings } from "@/lib/util/problem";
import { RequestChoice } from "./notices";
import { PlaceholderPage, RequestFrame } from "./page-frame";
import { Timeline } from "./timeline";
import { useSelectedRequest, useViewState } from "./view-state";
import { titleOf } from "./wording";

const Comparison = lazy(() => import("./comparison"));
const RelatedDialog = lazy(() => import("./related-dialog"));
const SnapshotDialog = lazy(() => import("./sharing/snapshot-dialog"));

const RELOAD_MS = 3000;
/** Shippers buffer, so lines can still arrive this long after they were written. */
const MAX_SHIPPING_DELAY_MS = 60_000;
const NO_USUAL = {};

/** The id is quoted, so that it is searched for as a phrase in any field. */
const searchUrl = (id: string): string => withParams("/search", { q: JSON.stringify(id), from: 0, to: "now+1d" });

function useReloadWhileArriving({ data, dataUpdatedAt, refetch }: ApiQuery<Trace>): void {
  const latest = data?.events.at(-1)?.at;
  useEffect(() => {
    if (latest === undefined || Math.abs(dataUpdatedAt - latest) > MAX_SHIPPING_DELAY_MS) return;
    const timer = setTimeout(refetch, RELOAD_MS);
    return () => clearTimeout(timer);
  }, [latest, dataUpdatedAt, refetch]);
}

interface LoadedTimelineProps {
  trace: WithWarnings<Trace>;
  query: ApiQuery<Trace>;
  setsTitle: boolean;
}

function LoadedTimeline({ trace, query, setsTitle }: LoadedTimelineProps) {
  const [{ compare }, setView] = useViewState();
  const { requests, index, model } = useSelectedRequest(trace);
  const around = useApi("/api/traces/{id}/surroundings", { id: trace.id, request: index }, { fresh: true });
  const { usual = NO_USUAL, related = [], typicalId, warnings = [] } = around.data ?? {};
  const request = { model, index, usual };
  const [dialog, setDialog] = useState<"related" | "snapshot">();
  const close = (): void => setDialog(undefined);
  const canEdit = useCanEdit();

  const actions = (
    <>
      {related.length > 0 && (
        <Button icon={Network} onClick={() => setDialog("related")}>
          {related.length} related
        </Button>
      )}
      <Button
        icon={Columns2}
        aria-pressed={compare !== null}
        onClick={() => setView({ compare: compare === null ? "typical" : null })}
      >
        Compare
      </Button>
      <LinkButton terse icon={Search} href={searchUrl(trace.id)}>
        Logs
      </LinkButton>
      {canEdit && (
        <Button terse icon={Camera} onClick={() => setDialog("snapshot")}>
          Snapshot
        </Button>
      )}
    </>
  );
  const notices = (
    <>
      {setsTitle && <title>{`${titleOf(model.root)} · Spoor`}</title>}
      {query.error && <Stale error={query.error} since={query.dataUpdatedAt} />}
      <Warnings warnings={uniqueWarnings(trace.warnings, warnings)} />
      {around.error && (
        <Notice tone="warn">Usual durations and related requests did not load. {around.error.message}</Notice>
      )}
      <RequestChoice requests={requests} index={index} />
    </>
  );
  return (
    <RequestFrame trace={trace} request={request} actions={actions} notices={notices}>
      {compare === null ? (
        <Timeline request={request} />
      ) : (
        <Suspense fallback={<Skeleton height={320} />}>
          <Comparison model={model} typicalId={typicalId} findingTypical={around.isPending} />
        </Suspense>
      )}
      <Suspense>
        {dialog === "related" && <RelatedDialog related={related} onClose={close} />}
        {dialog === "snapshot" && <SnapshotDialog of={{ traceId: trace.id, request: index }} onClose={close} />}
      </Suspense>
    </RequestFrame>
  );
}

/** `setsTitle` is true when the server did not set the tab's title. */
export function TimelinePage({ id, setsTitle }: { id: string; setsTitle: boolean }) {
  const query = useApi("/api/traces/{id}", { id }, { fresh: true });
  useReloadWhileArriving(query);
  if (query.data) return <LoadedTimeline trace={query.data} query={query} setsTitle={setsTitle} />;
  const action = (
    <>
      <LinkButton variant="primary" icon={Search} href={searchUrl(id)}>
        Search all text for it
      </LinkButton>
      <Button onClick={() => query.refetch()}>Look again</Button>
    </>
  );
  const notFound = { code: "trace_not_found", icon: SearchX, title: "No request has this id", action };
  const note = <span className="font-mono text-xs wrap-anywhere">{id}</span>;
  return (
    <>
      {setsTitle && <title>Timeline · Spoor</title>}
      <PlaceholderPage title="Timeline" note={note} query={query} notFound={notFound} />
    </>
  );
}
