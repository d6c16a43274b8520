import { Link2, X } from "lucide-react";
import { EventDetail } from "@/components/event/event-detail";
import { FieldTable } from "@/components/event/field-table";
import { LevelMark, ServiceName } from "@/components/ui/badges";
import { IconButton } from "@/components/ui/button";
import { copyText } from "@/components/ui/copy";
import type { TraceEvent } from "@/lib/timelines/trace";
import type { Row } from "../waterfall/rows";
import type { WaterfallState } from "../waterfall/use-waterfall";
import { ADOPTION_TEXTS, roleOf, signedDuration } from "../wording";
import { SpanDetail } from "./span-detail";

function LineDetail({ line, isSnapshot }: { line: TraceEvent; isSnapshot?: boolean }) {
  const { spanId, at, shiftMs, adopted, ...event } = line;
  const notes = [
    // Snapshots from earlier releases lack `adopted`. Those releases adopted lines only by their connection.
    !event.traceId && ADOPTION_TEXTS[adopted ?? "connection"],
    shiftMs && `The timeline shifts this line by ${signedDuration(shiftMs)}. The time below is as logged.`,
  ].filter(Boolean);
  return (
    <>
      {notes.length > 0 && <p className="px-3 pt-2 text-xs text-muted">{notes.join(" ")}</p>}
      {isSnapshot ? (
        <div className="pt-2">
          <FieldTable event={event} />
        </div>
      ) : (
        <EventDetail event={event} inTrace />
      )}
    </>
  );
}

export default function DetailPanel({ row: { span, line }, state }: { row: Row; state: WaterfallState }) {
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
        {line ? <LineDetail line={line} isSnapshot={state.isSnapshot} /> : <SpanDetail span={span} state={state} />}
      </div>
    </>
  );
}
