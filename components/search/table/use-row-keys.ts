import { useRouter } from "next/navigation";
import { useState } from "react";
import { findRequestId } from "@/components/event/use-event";
import { useHotkeys } from "@/components/ui/hotkeys";
import { notify } from "@/components/ui/toast";
import { traceUrl } from "@/components/ui/urls";
import type { EventView } from "@/lib/event/view-schema";
import { clamp } from "@/lib/util/numbers";
import { messageOf } from "@/lib/util/problem";
import type { Rows } from "../paging/result-pages";
import type { SearchState } from "../use-search-state";

/** Binds the keys that move through the rows. `current` is the index of the selected row, or -1. */
export function useRowKeys(events: Rows, state: SearchState, scrollToRow: (index: number) => void) {
  const router = useRouter();
  const [lastId, setLastId] = useState<string>();
  const currentId = state.open?.id ?? lastId;
  const current = currentId ? events.findIndex((event) => event?.id === currentId) : -1;

  function openRow(event: EventView): void {
    setLastId(event.id);
    state.openEvent(event);
  }

  function step(by: number): void {
    const index = clamp(current + by, 0, events.length - 1);
    const event = events[index];
    if (!event) return;
    if (state.open) openRow(event);
    else setLastId(event.id);
    scrollToRow(index);
  }

  async function openTimeline(event: EventView | undefined): Promise<void> {
    if (!event) return;
    try {
      const traceId = await findRequestId(event);
      if (traceId) router.push(traceUrl(traceId, { tz: state.range.link.tz }));
      else notify("This line has no request id, and Spoor found no request that it belongs to.");
    } catch (error) {
      notify(messageOf(error), true);
    }
  }

  useHotkeys([
    { keys: ["j", "ArrowDown"], label: "Next line", run: () => step(1) },
    { keys: ["k", "ArrowUp"], label: "Previous line", run: () => step(-1) },
    { keys: ["Enter"], label: "Open the line", run: () => current >= 0 && openRow(events[current]!) },
    { keys: ["o"], label: "Open the line's timeline", run: () => openTimeline(events[current]) },
  ]);
  return { current, openRow };
}
