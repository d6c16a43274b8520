import { useVirtualizer } from "@tanstack/react-virtual";
import clsx from "clsx";
import { useEffect, useId, useMemo, type ReactNode, type RefObject } from "react";
import { formatTime } from "@/components/time/format";
import { usePreference, useNarrow } from "@/components/ui/browser";
import { isFailureLevel } from "@/lib/event/levels";
import type { Rows } from "../paging/result-pages";
import { DEFAULT_COLUMNS, type SearchState } from "../use-search-state";
import { ColumnHeader } from "./column-header";
import { EventCells } from "./event-cells";
import { useRowKeys } from "./use-row-keys";

const ROW_HEIGHT_PX = 24;
const LINK_WIDTH_PX = 28;
const LOAD_AHEAD_ROWS = 60;
const DEFAULT_WIDTH_PX = 170;
const TIME_WIDTHS = { seconds: 72, millis: 104, full: 184 };
const WIDTHS = {
  level: 70,
  service: 124,
  status: 80,
  method: 86,
  durationMs: 116,
  user: 100,
  message: 420,
  traceId: 280,
};

interface EventTableProps {
  events: Rows;
  /** How many events match in all, where that is known. */
  total?: number;
  state: SearchState;
  scroller: RefObject<HTMLDivElement | null>;
  /** The index of the first row from before the live tail began. A line is drawn above it. */
  divider?: number;
  footer?: ReactNode;
  onNearEnd?(): void;
  /** Called with the index of the first rendered row whenever that changes. */
  onView?(row: number): void;
  onScroll?(top: number): void;
}

function useColumns({ columns: chosen, range }: SearchState, events: Rows) {
  const narrow = useNarrow();
  const [resized, setResized] = usePreference<Record<string, number>>("search.widths", {});
  // The array keeps its identity while its names stay the same, so that memoised rows do not render again.
  const key = JSON.stringify(narrow && String(chosen) === String(DEFAULT_COLUMNS) ? ["time", "message"] : chosen);
  const columns = useMemo(() => JSON.parse(key) as string[], [key]);
  const days = [events[0], events.at(-1)].map((event) => event && formatTime(event.time, range.zone, "date"));
  const timeStyle: keyof typeof TIME_WIDTHS = narrow ? "seconds" : days[0] === days[1] ? "millis" : "full";
  const widthOf = new Map(Object.entries({ ...WIDTHS, time: TIME_WIDTHS[timeStyle], ...resized }));
  const widths = columns.map((name) => widthOf.get(name) ?? DEFAULT_WIDTH_PX);
  // The last column takes the room that is left.
  const fixed = widths.slice(0, -1);
  const style = {
    "--columns": [...fixed.map((width) => `${width}px`), "minmax(0, 1fr)", `${LINK_WIDTH_PX}px`].join(" "),
    minWidth: fixed.reduce((sum, width) => sum + width, LINK_WIDTH_PX + DEFAULT_WIDTH_PX),
  };
  const resize = (name: string, width: number): void => setResized({ ...resized, [name]: width });
  return { columns, widths, timeStyle, style, resize };
}

/** A virtualised table of events, which mounts only the rows that are in view. */
export function EventTable(props: EventTableProps) {
  const { events, total, state, scroller, divider, footer, onNearEnd, onView, onScroll } = props;
  const id = useId();
  const { tz } = state.range.link;
  const [wrap] = usePreference("search.wrap", false);
  const { columns, widths, timeStyle, style, resize } = useColumns(state, events);
  const virtualizer = useVirtualizer({
    count: events.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT_PX,
    overscan: 8,
    // Rendering in the scroll event would make one long task of it and the frame's layout and paint.
    useFlushSync: false,
    scrollMargin: ROW_HEIGHT_PX,
    scrollPaddingStart: ROW_HEIGHT_PX,
  });
  // Only wrapped rows differ in height. The others go unmeasured, which saves a layout each time that rows mount.
  useEffect(() => {
    if (!wrap) virtualizer.measure();
  }, [wrap, virtualizer]);
  const { current, openRow } = useRowKeys(events, state, (index) => virtualizer.scrollToIndex(index));
  const rows = virtualizer.getVirtualItems();
  const nearEnd = (rows.at(-1)?.index ?? 0) >= events.length - LOAD_AHEAD_ROWS;

  useEffect(() => {
    if (nearEnd) onNearEnd?.();
  }, [nearEnd, onNearEnd]);
  const first = rows[0]?.index;
  useEffect(() => {
    if (first !== undefined) onView?.(first);
  }, [first, onView]);

  return (
    <div
      ref={scroller}
      onScroll={({ currentTarget }) => onScroll?.(currentTarget.scrollTop)}
      className="min-h-0 flex-1 overflow-auto [overflow-anchor:none]"
    >
      <div
        role="grid"
        aria-label="Events"
        aria-rowcount={(total ?? events.length) + 1}
        aria-activedescendant={rows.some(({ index }) => index === current) ? `${id}-${current}` : undefined}
        tabIndex={0}
        style={style}
        className="outline-none focus-visible:*:first:border-accent"
      >
        <div
          role="row"
          aria-rowindex={1}
          className="sticky top-0 z-10 grid h-6 grid-cols-(--columns) border-b bg-surface"
        >
          {columns.map((name, index) => (
            <ColumnHeader
              key={name}
              name={name}
              width={widths[index]!}
              state={state}
              onResize={(width) => resize(name, width)}
            />
          ))}
          <div role="columnheader">
            <span className="sr-only">Timeline</span>
          </div>
        </div>
        <div role="rowgroup" className="relative" style={{ height: virtualizer.getTotalSize() }}>
          {rows.map(({ index, start }) => {
            const event = events[index];
            if (!event) return null;
            const tint = isFailureLevel(event.level)
              ? "bg-(--level-error)/8"
              : event.level === "warn" && "bg-(--level-warn)/10";
            return (
              <div
                key={event.id}
                id={`${id}-${index}`}
                ref={wrap ? virtualizer.measureElement : undefined}
                role="row"
                aria-rowindex={index + 2}
                aria-selected={index === current}
                data-index={index}
                // A click that ends a text selection does not open the event.
                onClick={() => getSelection()?.isCollapsed !== false && openRow(event)}
                style={{ top: start - ROW_HEIGHT_PX }}
                className={clsx(
                  "group absolute inset-x-0 grid cursor-pointer grid-cols-(--columns) hover:bg-raised aria-selected:bg-accent/10 aria-selected:shadow-[inset_2px_0_var(--accent)]",
                  tint,
                  index === divider && "shadow-[inset_0_1px_var(--accent)]",
                )}
              >
                <EventCells event={event} columns={columns} timeStyle={timeStyle} wrap={wrap} tz={tz} />
              </div>
            );
          })}
        </div>
      </div>
      {footer && (
        <div className="sticky left-0 flex items-center justify-center gap-2 p-3 text-xs text-faint">{footer}</div>
      )}
    </div>
  );
}
