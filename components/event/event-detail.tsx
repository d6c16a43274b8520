"use client";
import { Bug, ChartGantt, ChartLine } from "lucide-react";
import { useState } from "react";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/untyped-api";
import type { ApiQuery } from "@/components/ui/api";
import { Button, LinkButton } from "@/components/ui/button";
import { CopyButton } from "@/components/ui/copy";
import { Segmented } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { Loaded } from "@/components/ui/states";
import { errorUrl, serviceUrl, traceUrl } from "@/components/ui/urls";
import type { EventView } from "@/lib/event/view-schema";
import { ContextLines } from "./context-lines";
import { FieldTable, type FieldActions } from "./field-table";
import { LongText } from "./long-text";
import { useRequestId } from "./request-id";

const TABS = { table: "Table", json: "JSON", original: "Original", context: "Context" };
type Tab = keyof typeof TABS;

/** One event with its original line. It waits while `event` is undefined. */
export function useEvent(
  event: Pick<EventView, "id" | "time"> | undefined,
  whole = false,
): ApiQuery<{ event: EventView }> {
  const params = event ? { time: Date.parse(event.time), whole } : false;
  return useApi(`/api/events/${encodeURIComponent(event?.id ?? "")}`, params, { fresh: true });
}

function CopyableText({ text, label }: { text: string; label: string }) {
  return (
    <section aria-label={label} className="mx-3 mb-3 rounded-md border bg-canvas p-2">
      <CopyButton text={text} label={`Copy ${label}`} className="float-right" />
      <LongText text={text} />
    </section>
  );
}

function TimelineLink({ event, tz }: { event: EventView; tz?: string }) {
  const traceId = useRequestId(event);
  if (!traceId) return null;
  const title = event.traceId ? undefined : "This line has no id. It was adopted by the request that it fits.";
  return (
    <LinkButton small variant="primary" icon={ChartGantt} href={traceUrl(traceId, { tz })} title={title}>
      Timeline
    </LinkButton>
  );
}

function Links({ event, inTrace }: { event: EventView; inTrace?: boolean }) {
  const { error, service } = event;
  const { link } = useTimeRange();
  return (
    <div className="flex flex-wrap gap-1.5">
      {!inTrace && <TimelineLink event={event} tz={link.tz} />}
      {error && (
        <LinkButton small icon={Bug} href={errorUrl(error.hash, link)}>
          Error group
        </LinkButton>
      )}
      <LinkButton small icon={ChartLine} href={serviceUrl(service, link)}>
        Service
      </LinkButton>
    </div>
  );
}

interface EventDetailProps extends FieldActions {
  event: EventView;
  /** It is shown on its own timeline, and needs no link there. */
  inTrace?: boolean;
}

/** An event as a table, as JSON, as it was written, and among its neighbours. */
export function EventDetail({ event: listed, inTrace, ...actions }: EventDetailProps) {
  const [tab, setTab] = useState<Tab>("table");
  const [wholeId, setWholeId] = useState<string>();
  const whole = wholeId === listed.id;
  const loaded = useEvent(whole || tab === "original" ? listed : undefined, whole);
  const event = loaded.data?.event ?? listed;
  const { raw, ...json } = event;
  return (
    <div>
      <div className="flex flex-wrap items-center justify-between gap-2 px-3 py-2">
        <Segmented<Tab> label="Show the event as" value={tab} options={TABS} onChange={setTab} />
        <Links event={event} inTrace={inTrace} />
      </div>
      {event.trimmed && tab !== "context" && (
        <Notice
          tone={loaded.error ? "danger" : "warn"}
          className="mx-3 mb-2"
          action={
            <Button
              small
              disabled={loaded.isFetching}
              onClick={() => (whole ? loaded.refetch() : setWholeId(listed.id))}
            >
              Load it whole
            </Button>
          }
        >
          {loaded.error?.message ?? "This line is very long, so it is cut short here."}
        </Notice>
      )}
      {tab === "table" && <FieldTable event={event} {...actions} />}
      {tab === "json" && <CopyableText label="the JSON" text={JSON.stringify(json, undefined, 2)} />}
      {tab === "original" && (
        <Loaded query={loaded}>{() => <CopyableText label="the original line" text={raw || event.message} />}</Loaded>
      )}
      {tab === "context" && <ContextLines key={event.id} event={event} />}
    </div>
  );
}
