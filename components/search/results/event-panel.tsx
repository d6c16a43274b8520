import { X } from "lucide-react";
import { EventDetail } from "@/components/event/event-detail";
import { useEvent } from "@/components/event/use-event";
import { Time } from "@/components/time/time";
import { LevelMark, ServiceName } from "@/components/ui/badges";
import { IconButton } from "@/components/ui/button";
import { useHotkeys } from "@/components/ui/hotkeys";
import { Loaded } from "@/components/ui/states";
import type { Rows } from "../paging/result-pages";
import type { SearchState } from "../use-search-state";

/** The side panel for the event that the URL names. */
export function EventPanel({ state, events }: { state: SearchState; events: Rows }) {
  const listed = events.find((event) => event?.id === state.open?.id);
  // A shared link may name an event that is far down the list, or no longer in it.
  const fetched = useEvent(listed ? undefined : state.open);
  const event = listed ?? fetched.data?.event;

  function close(): void {
    state.openEvent(undefined);
    document.querySelector<HTMLElement>("[role=grid]")?.focus({ preventScroll: true });
  }
  useHotkeys([{ keys: ["Escape"], label: "Close the line", run: close }]);

  return (
    <aside
      aria-label="Event detail"
      className="z-20 flex flex-col bg-surface max-md:fixed max-md:inset-0 md:w-[min(620px,55%)] md:shrink-0 md:border-l"
    >
      <header className="flex h-9 shrink-0 items-center gap-3 border-b pr-1 pl-3">
        {event && (
          <>
            <Time value={event.time} style="full" />
            <LevelMark level={event.level} />
            <ServiceName name={event.service} className="font-medium" />
          </>
        )}
        <IconButton icon={X} label="Close the line" className="ml-auto" onClick={close} />
      </header>
      <div className="min-h-0 flex-1 overflow-y-auto">
        {event ? (
          <EventDetail
            event={event}
            columns={state.columns}
            onFilter={state.addFilter}
            onToggleColumn={state.toggleColumn}
          />
        ) : (
          <Loaded query={fetched} />
        )}
      </div>
    </aside>
  );
}
