import clsx from "clsx";
import { useState } from "react";
import { Time } from "@/components/time/time";
import { useApi } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Loaded } from "@/components/ui/states";
import { isFailureLevel } from "@/lib/event/levels";
import type { EventView } from "@/lib/event/view-schema";
import { EventSummary } from "./event-summary";
import { eventParams } from "./use-event";

const LINE_COUNTS = [10, 50, 200, 500];

const scrollToCentre = (item: HTMLElement | null): void => void item?.scrollIntoView({ block: "center" });

/** The events before and after one in its source, whether or not they match the query. */
export function ContextLines({ event }: { event: EventView }) {
  const [lines, setLines] = useState(LINE_COUNTS[0]!);
  const query = useApi("/api/events/{id}/context", { ...eventParams(event), lines });
  const more = LINE_COUNTS.find((size) => size > lines);
  return (
    <Loaded query={query} height={300}>
      {({ before, event: subject, after }) => (
        <>
          <div className="flex items-center justify-between gap-2 px-3 pb-2 text-xs text-muted">
            <span className="min-w-0 wrap-anywhere">From {subject.source}, oldest first</span>
            {more && Math.max(before.length, after.length) >= lines && (
              <Button small onClick={() => setLines(more)}>
                {more} on each side
              </Button>
            )}
          </div>
          <ol aria-label="Surrounding lines">
            {[...before, subject, ...after].map((line) => (
              <li
                key={line === subject ? `${line.id} of ${before.length}` : line.id}
                ref={line === subject && lines > LINE_COUNTS[0]! ? scrollToCentre : undefined}
                aria-current={line === subject}
                className={clsx(
                  "flex items-baseline gap-2 border-l-2 border-transparent px-2.5 py-0.5 aria-[current=true]:border-accent",
                  line === subject ? "bg-accent/10" : isFailureLevel(line.level) && "bg-danger/6",
                )}
              >
                <Time value={line.time} style="millis" className="text-muted" />
                <details className="group min-w-0">
                  <summary className="block truncate group-open:wrap-anywhere group-open:whitespace-normal">
                    <EventSummary event={line} />
                  </summary>
                </details>
              </li>
            ))}
          </ol>
        </>
      )}
    </Loaded>
  );
}
