import { useSyncExternalStore } from "react";

// The cursor is kept outside React's state, so that moving it redraws the overlays and not the series under them.
let cursorTime: number | undefined;
const listeners = new Set<() => void>();

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function setCursor(time: number | undefined): void {
  cursorTime = time;
  for (const listener of listeners) listener();
}

/** The time under the pointer, which all of a page's charts share. */
export function useCursor(): number | undefined {
  return useSyncExternalStore(
    subscribe,
    () => cursorTime,
    () => undefined,
  );
}
