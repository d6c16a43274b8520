"use client";
import clsx from "clsx";
import { lazy, Suspense, useState } from "react";
import { EventSummary } from "@/components/event/event-summary";
import { Time } from "@/components/time/time";
import { Dialog } from "@/components/ui/dialog";
import { LevelMark, ServiceName } from "@/components/ui/badges";
import { isFailureLevel } from "@/lib/event/levels";
import type { EventView } from "@/lib/event/view-schema";

const EventDetail = lazy(async () => ({ default: (await import("@/components/event/event-detail")).EventDetail }));

export function LogList({ events }: { events: EventView[] }) {
  const [opened, setOpened] = useState<EventView>();
  return (
    <>
      <ul className="@container max-h-96 overflow-y-auto pb-2">
        {events.map((event) => (
          <li key={event.id}>
            <button
              type="button"
              onClick={() => setOpened(event)}
              className={clsx(
                "flex h-6 w-full items-center gap-2.5 px-3 text-left hover:bg-raised",
                isFailureLevel(event.level) && "bg-danger/5",
              )}
            >
              <Time value={event.time} style="seconds" className="text-muted" />
              <span className="w-13 shrink-0 @max-md:hidden">
                <LevelMark level={event.level} />
              </span>
              <ServiceName name={event.service} className="w-20 shrink-0 text-xs @max-md:hidden" />
              <span className="truncate">
                <EventSummary event={event} />
              </span>
            </button>
          </li>
        ))}
      </ul>
      {opened && (
        <Dialog wide title="Event" onClose={() => setOpened(undefined)}>
          <Suspense>
            <EventDetail event={opened} />
          </Suspense>
        </Dialog>
      )}
    </>
  );
}
