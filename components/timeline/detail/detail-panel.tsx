import { Link2, X } from "lucide-react";
import { EventDetail } from "@/components/event/event-detail";
import { FieldTable } from "@/components/event/field-table";
import { IconButton } from "@/components/ui/button";
import { copyText } from "@/components/ui/copy";
import { LevelMark, ServiceName } from "@/components/ui/badges";
import type { UsualDuration } from "@/lib/timelines/surroundings";
import type { TraceEvent } from "@/lib/timelines/trace";
import type { Row } from "../waterfall/rows";
import { SpanDetail } from "./span-detail";
import type { WaterfallState } from "../waterfall/use-waterfall";
import { ADOPTION_TEXTS, roleOf, signedDuration } from "../wording";

function LineDetail({
  line: { spanId, at, shiftMs, adopted, ...event },
  sealed,
}: {
  line: TraceEvent;
  sealed?: boolean;
}) {
  const notes = [
    // An older snapshot does not say how, and holds only lines that were joined by their connection.
    !event.traceId && ADOPTION_TEXTS[adopted ?? "connection"],
    shiftMs && `The timeline corrects its time by ${signedDuration(shiftMs)}; below is the time as logged.`,
  ].filter(Boolean);
  return (
    <>
      {notes.length > 0 && <p className="px-3 pt-2 text-xs text-muted">{notes.join(" ")}</p>}
      {sealed ? (
        <div className="pt-2">
          <FieldTable event={event} />
        </div>
      ) : (
        <EventDetail event={event} inTrace />
      )}
    </>
  );
}

interface DetailPanelProps {
  row: Row;
  state: WaterfallState;
  usual: Record<string, UsualDuration>;
  sealed?: boolean;
}

export default function DetailPanel({ row: { span, line }, state, usual, sealed }: DetailPanelProps) {
  return (
    <>
      <header className="flex h-10 shrink-0 items-center gap-2 border-b pr-1.5 pl-3">
        <h2 className="flex min-w-0 flex-1 items-center gap-2 font-semibold">
          <ServiceName name={span.service} className="shrink-0" />
          {line ? (
            <LevelMark level={line.level} />
          ) : (
            <span className="truncate font-normal text-muted">{roleOf(state.model.tree, span)}</span>
          )}
        </h2>
        <IconButton
          small
          icon={Link2}
          label={`Copy a link to this ${line ? "line" : "span"}`}
          onClick={() => copyText(location.href, "Link copied")}
        />
        <IconButton small icon={X} label="Close the details" onClick={() => state.select()} />
      </header>
      <div className="min-h-0 flex-1 overflow-y-auto">
        {line ? (
          <LineDetail line={line} sealed={sealed} />
        ) : (
          <SpanDetail span={span} state={state} usual={usual[span.id]} sealed={sealed} />
        )}
      </div>
    </>
  );
}
