"use client";
import { Camera, Columns2, Network, Search, SearchX } from "lucide-react";
import { lazy, Suspense, useEffect, useMemo, useState } from "react";
import { useApi } from "@/components/ui/untyped-api";
import type { WithWarnings, ApiQuery } from "@/components/ui/api";
import { Button, LinkButton } from "@/components/ui/button";
import { Notice, Warnings } from "@/components/ui/notice";
import { Page } from "@/components/ui/page";
import { useCanEdit } from "@/components/ui/session";
import { Skeleton, Stale } from "@/components/ui/states";
import { traceApiPath, withParams } from "@/components/ui/urls";
import { uniqueWarnings } from "@/lib/util/problem";
import type { Surroundings } from "@/lib/timelines/surroundings";
import type { Trace } from "@/lib/timelines/trace";
import { titleOf } from "./sharing/markdown";
import { ClockNotice, RequestChoice } from "./notices";
import { idsOf } from "./request-model";
import { ShareButtons } from "./sharing/share-buttons";
import { RequestTitle, Summary } from "./summary/summary";
import { Timeline } from "./timeline";
import { TimelinePlaceholder } from "./timeline-placeholder";
import { headlineOf } from "./summary/headline";
import { useSelectedRequest, useViewState } from "./view-state";

const Comparison = lazy(() => import("./comparison"));
const RelatedDialog = lazy(() => import("./related-dialog"));
const SnapshotDialog = lazy(() => import("./sharing/snapshot-dialog"));

const RELOAD_MS = 3000;
/** Shippers buffer, so lines can still arrive this long after they were written. */
const MAX_SHIPPING_DELAY_MS = 60_000;
const NO_USUAL = {};

/** A quoted id is a phrase, found in any field of any line. */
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
  const around = useApi<Surroundings>(`${traceApiPath(trace.id)}/surroundings`, { request: index }, { fresh: true });
  const { usual = NO_USUAL, related = [], typicalId, warnings = [] } = around.data ?? {};
  const verdict = useMemo(() => headlineOf(model.tree, model.root, usual), [model, usual]);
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
      <ShareButtons id={trace.id} model={model} verdict={verdict.sentence} />
    </>
  );
  return (
    <Page fill title={<RequestTitle root={model.root} />} actions={actions}>
      {setsTitle && <title>{`${titleOf(model.root)} · Spoor`}</title>}
      {query.error && <Stale error={query.error} since={query.dataUpdatedAt} />}
      <Warnings warnings={uniqueWarnings(trace.warnings, warnings)} />
      {around.error && (
        <Notice tone="warn">The usual times and related requests are missing. {around.error.message}</Notice>
      )}
      <RequestChoice requests={requests} index={index} />
      <Summary ids={idsOf(trace.id, model)} model={model} verdict={verdict} />
      <ClockNotice corrections={trace.corrections} />
      {compare === null ? (
        <Timeline model={model} request={index} usual={usual} />
      ) : (
        <Suspense fallback={<Skeleton height={320} />}>
          <Comparison model={model} typicalId={typicalId} seeking={around.isPending} />
        </Suspense>
      )}
      <Suspense>
        {dialog === "related" && <RelatedDialog related={related} onClose={close} />}
        {dialog === "snapshot" && <SnapshotDialog of={{ traceId: trace.id, request: index }} onClose={close} />}
      </Suspense>
    </Page>
  );
}

/** `setsTitle` is for when the server has left the tab without one. */
export function TimelinePage({ id, setsTitle }: { id: string; setsTitle: boolean }) {
  const query = useApi<Trace>(traceApiPath(id), {}, { fresh: true });
  useReloadWhileArriving(query);
  if (query.data) return <LoadedTimeline trace={query.data} query={query} setsTitle={setsTitle} />;
  const actions = (
    <>
      <LinkButton variant="primary" icon={Search} href={searchUrl(id)}>
        Search all text for it
      </LinkButton>
      <Button onClick={() => query.refetch()}>Look again</Button>
    </>
  );
  return (
    <Page title="Timeline" note={<span className="font-mono text-xs wrap-anywhere">{id}</span>}>
      {setsTitle && <title>Timeline · Spoor</title>}
      <TimelinePlaceholder
        query={query}
        missingCode="trace_not_found"
        icon={SearchX}
        title="No request has this id"
        action={actions}
      />
    </Page>
  );
}
