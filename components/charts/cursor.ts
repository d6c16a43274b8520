import { useSyncExternalStore } from "react";

// Outside React's state, so that a move of the pointer redraws the cursors and not the charts under them.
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

/** The time that is pointed at, in any of the page's charts. */
export function useCursor(): number | undefined {
  return useSyncExternalStore(
    subscribe,
    () => cursorTime,
    () => undefined,
  );
}
