import { useMemo, useSyncExternalStore } from "react";

const subscribeToNothing = () => () => undefined;
const falseOnServer = () => false;

/** False on the server and during hydration, when a value that only the browser knows would cause a mismatch. */
export function useHydrated(): boolean {
  return useSyncExternalStore(subscribeToNothing, () => true, falseOnServer);
}

const NARROW = "(width < 48rem)";

function subscribeToWidth(listener: () => void): () => void {
  const media = matchMedia(NARROW);
  media.addEventListener("change", listener);
  return () => media.removeEventListener("change", listener);
}

/** Whether the window is as narrow as a phone's. */
export function useNarrow(): boolean {
  return useSyncExternalStore(subscribeToWidth, () => matchMedia(NARROW).matches, falseOnServer);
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

/** Like `useState`, but kept in localStorage and shared by every component that uses the same name. */
export function usePreference<T>(name: string, fallback: T): [T, (value: T) => void] {
  const text = useSyncExternalStore(
    subscribe,
    () => readText(name),
    () => null,
  );
  const value = useMemo(() => parseStored<T>(text), [text]);
  function set(next: T): void {
    writePreference(name, next);
    for (const listener of listeners) listener();
  }
  return [value ?? fallback, set];
}
