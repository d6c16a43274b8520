import { Bug, ChartGantt, ChartLine } from "lucide-react";
import { useState } from "react";
import { useTimeRange } from "@/components/time/use-time-range";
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
import { useEvent, useRequestId } from "./use-event";

const TABS = { table: "Table", json: "JSON", original: "Original", context: "Context" };
type Tab = keyof typeof TABS;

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
  const title = event.traceId ? undefined : "This line has no request id. Spoor inferred which request it belongs to.";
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
  /** The event is shown on its own timeline, so the link to that is left out. */
  inTrace?: boolean;
}

/** The tabs for one event. It starts from the list's copy, and fetches more only for Original or to undo truncation. */
export function EventDetail({ event: listed, inTrace, ...actions }: EventDetailProps) {
  const [tab, setTab] = useState<Tab>("table");
  const [wholeId, setWholeId] = useState<string>();
  const whole = wholeId === listed.id;
  const loaded = useEvent(whole || tab === "original" ? listed : undefined, whole);
  const event = loaded.data?.event ?? listed;
  const { raw, ...json } = event;
  const loadWhole = (
    <Button small disabled={loaded.isFetching} onClick={() => (whole ? loaded.refetch() : setWholeId(listed.id))}>
      Load it whole
    </Button>
  );
  return (
    <div>
      <div className="flex flex-wrap items-center justify-between gap-2 px-3 py-2">
        <Segmented<Tab> label="Show the event as" value={tab} options={TABS} onChange={setTab} />
        <Links event={event} inTrace={inTrace} />
      </div>
      {event.trimmed && tab !== "context" && (
        <Notice tone={loaded.error ? "danger" : "warn"} className="mx-3 mb-2" action={loadWhole}>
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
