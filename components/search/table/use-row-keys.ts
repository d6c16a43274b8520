import { useRouter } from "next/navigation";
import { useState } from "react";
import { findRequestId } from "@/components/event/request-id";
import { useHotkeys } from "@/components/ui/hotkeys";
import { notify } from "@/components/ui/toast";
import { traceUrl } from "@/components/ui/urls";
import { messageOf } from "@/lib/util/problem";
import type { EventView } from "@/lib/event/view-schema";
import type { Rows } from "../paging/result-pages";
import type { SearchState } from "../use-search-state";

/** Steps through the rows by keyboard. Gives the current row's place, or -1, and a way to open a row. */
export function useRowKeys(events: Rows, state: SearchState, reveal: (index: number) => void) {
  const router = useRouter();
  const [lastId, setLastId] = useState<string>();
  const currentId = state.open?.id ?? lastId;
  const current = currentId ? events.findIndex((event) => event?.id === currentId) : -1;

  function openRow(event: EventView): void {
    setLastId(event.id);
    state.openEvent(event);
  }

  function step(by: number): void {
    const index = Math.max(0, Math.min(events.length - 1, current + by));
    const event = events[index];
    if (!event) return;
    if (state.open) openRow(event);
    else setLastId(event.id);
    reveal(index);
  }

  async function openTimeline(event: EventView | undefined): Promise<void> {
    if (!event) return;
    const traceId = await findRequestId(event);
    if (traceId) router.push(traceUrl(traceId, { tz: state.range.link.tz }));
    else notify("This line has no request id, and no request adopts it.");
  }

  useHotkeys([
    { keys: ["j", "ArrowDown"], label: "Next line", run: () => step(1) },
    { keys: ["k", "ArrowUp"], label: "Previous line", run: () => step(-1) },
    { keys: ["Enter"], label: "Open the line", run: () => current >= 0 && openRow(events[current]!) },
    {
      keys: ["o"],
      label: "Open the line's timeline",
      run: () => openTimeline(events[current]).catch((error: unknown) => notify(messageOf(error), true)),
    },
  ]);
  return { current, openRow };
}
