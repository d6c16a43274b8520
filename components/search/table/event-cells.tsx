import clsx from "clsx";
import { ChartGantt } from "lucide-react";
import { memo } from "react";
import { EventSummary } from "@/components/event/event-summary";
import { Highlighted } from "@/components/event/highlighted";
import { valuesNamed } from "@/components/event/values";
import type { TimeStyle } from "@/components/time/format";
import { Time } from "@/components/time/time";
import { LevelMark, ServiceName, StatusCode } from "@/components/ui/badges";
import { Link } from "@/components/ui/link";
import { formatDuration } from "@/components/ui/numbers";
import { traceUrl } from "@/components/ui/urls";
import type { EventView } from "@/lib/event/view-schema";

const MAX_CELL_LENGTH = 600;

interface EventCellsProps {
  event: EventView;
  columns: string[];
  timeStyle: TimeStyle;
  wrap: boolean;
  /** The URL's time zone, if it has one, which links keep. */
  tz?: string;
}

/** A few core fields have their own look. Any other field, core or own, is shown as text. */
function Value({ event, name, timeStyle }: { event: EventView; name: string; timeStyle: TimeStyle }) {
  if (name === "time") return <Time value={event.time} style={timeStyle} className="text-muted" />;
  if (name === "level") return <LevelMark level={event.level} />;
  if (name === "service") return <ServiceName name={event.service} className="text-xs" />;
  if (name === "status") return <StatusCode status={event.http?.status} />;
  if (name === "message") return <EventSummary event={event} />;
  const values = valuesNamed(event, name);
  const text = name === "durationMs" && values.length ? formatDuration(event.durationMs) : values.join(", ");
  return (
    <span className="font-mono text-xs">
      <Highlighted text={text.slice(0, MAX_CELL_LENGTH)} field={name} />
    </span>
  );
}

export const EventCells = memo(function EventCells({ event, columns, timeStyle, wrap, tz }: EventCellsProps) {
  return (
    <>
      {columns.map((name) => (
        <div
          key={name}
          role="gridcell"
          className={clsx("pl-2 text-xs leading-6", wrap ? "line-clamp-6 wrap-anywhere" : "h-6 truncate")}
        >
          <Value event={event} name={name} timeStyle={timeStyle} />
        </div>
      ))}
      <div role="gridcell">
        {event.traceId && (
          <Link
            href={traceUrl(event.traceId, { tz })}
            aria-label="Open this request's timeline"
            title="Open this request's timeline"
            tabIndex={-1}
            onClick={(click) => click.stopPropagation()}
            className="flex h-6 items-center justify-center text-faint group-hover:text-accent"
          >
            <ChartGantt size={13} aria-hidden />
          </Link>
        )}
      </div>
    </>
  );
});
