import { Play, Radio } from "lucide-react";
import { useRef, useState } from "react";
import { Button } from "@/components/ui/button";
import { Notice, Warnings } from "@/components/ui/notice";
import { countOf, formatCount } from "@/components/ui/numbers";
import { Empty, Skeleton } from "@/components/ui/states";
import { ResultsFrame } from "../results/results-frame";
import { EventTable } from "../table/event-table";
import type { SearchState } from "../use-search-state";
import { MAX_TAIL_LINES, type TailBuffer } from "./tail-buffer";
import { useTail } from "./use-tail";

const PAUSE_AFTER_PX = 16;

/** The live tail. Scrolling or opening a line freezes the list, while new lines are still collected behind it. */
export function LiveResults({ state }: { state: SearchState }) {
  const { buffer, warnings, failure } = useTail(state.query, state.range.zone);
  const scroller = useRef<HTMLDivElement>(null);
  const [scrolled, setScrolled] = useState(false);
  const [shown, setShown] = useState<TailBuffer>();
  const paused = scrolled || Boolean(state.open);
  if (shown !== buffer && (!paused || !shown)) setShown(buffer);
  const waiting = (buffer?.arrived ?? 0) - (shown?.arrived ?? 0);

  function resume(): void {
    scroller.current?.scrollTo({ top: 0 });
    state.openEvent(undefined);
  }

  const summary = paused ? (
    <>
      <strong className="font-semibold">Paused</strong>
      <Button small variant="primary" icon={Play} onClick={resume}>
        Resume{waiting > 0 && `: ${countOf(waiting, "new line")}`}
      </Button>
    </>
  ) : (
    <>
      <span
        aria-hidden
        className={failure ? "size-2 rounded-full bg-danger" : "size-2 animate-pulse rounded-full bg-ok"}
      />
      <strong className="font-semibold">Live</strong>
      <span className="text-xs text-faint tabular-nums">{countOf(shown?.arrived ?? 0, "new line")}</span>
    </>
  );
  const full = shown?.events.length === MAX_TAIL_LINES;
  const footer = `${full ? `A live tail keeps the latest ${formatCount(MAX_TAIL_LINES)} lines. ` : ""}Turn Live off to go further back.`;

  return (
    <ResultsFrame state={state} summary={summary} events={shown?.events}>
      {failure && (
        <Notice tone="danger" className="m-2">
          {failure} The live tail keeps retrying, and will catch up.
        </Notice>
      )}
      <Warnings warnings={warnings} className="m-2" />
      {!shown ? (
        !failure && <Skeleton height={320} />
      ) : shown.events.length ? (
        <EventTable
          events={shown.events}
          state={state}
          scroller={scroller}
          divider={shown.arrived || undefined}
          footer={footer}
          onScroll={(top) => setScrolled(top > PAUSE_AFTER_PX)}
        />
      ) : (
        <Empty icon={Radio} title="Waiting for lines">
          Matching lines will show here as they arrive.
        </Empty>
      )}
    </ResultsFrame>
  );
}
