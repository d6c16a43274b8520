import { useCallback, useMemo, useSyncExternalStore } from "react";

const subscribeToNothing = () => () => undefined;

/** False on the server and while hydrating, when what only the browser knows must not be drawn. */
export function useHydrated(): boolean {
  return useSyncExternalStore(
    subscribeToNothing,
    () => true,
    () => false,
  );
}

// Browsers may refuse storage; preferences then last as long as the page.
const unsaved = new Map<string, string>();
const listeners = new Set<() => void>();

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function readText(name: string): string | null {
  try {
    return unsaved.get(name) ?? localStorage.getItem(`spoor.${name}`);
  } catch {
    return null;
  }
}

function parseStored<T>(text: string | null): T | undefined {
  try {
    return text === null ? undefined : (JSON.parse(text) as T);
  } catch {
    return undefined;
  }
}

export const readPreference = <T>(name: string): T | undefined => parseStored<T>(readText(name));

export function writePreference(name: string, value: unknown): void {
  try {
    localStorage.setItem(`spoor.${name}`, JSON.stringify(value));
  } catch {
    unsaved.set(name, JSON.stringify(value));
  }
}

/** A value that this browser remembers. */
export function usePreference<T>(name: string, fallback: T): [T, (value: T) => void] {
  const text = useSyncExternalStore(
    subscribe,
    () => readText(name),
    () => null,
  );
  const value = useMemo(() => parseStored<T>(text), [text]);
  const set = useCallback(
    (next: T) => {
      writePreference(name, next);
      for (const listener of listeners) listener();
    },
    [name],
  );
  return [value ?? fallback, set];
}
