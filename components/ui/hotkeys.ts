import { useEffect, useRef } from "react";

export interface Hotkey {
  /** Values of `KeyboardEvent.key`; `mod+` before one means Ctrl or Command. */
  keys: string[];
  /** What it does, for the help. */
  label: string;
  /** Returning false leaves the key to the browser and to other bindings. */
  run(event: KeyboardEvent): unknown;
}

const registrations = new Set<{ current: Hotkey[] }>();

/** The hotkeys of every mounted component. */
export const activeHotkeys = (): Hotkey[] => [...registrations].flatMap((registration) => registration.current);

const TAKES_ALL_KEYS = "input, textarea, select, [contenteditable], [role=dialog], [role=menu]";

function dispatch(event: KeyboardEvent): void {
  if (event.defaultPrevented || event.isComposing) return;
  const target = event.target instanceof Element ? event.target : undefined;
  // AltGr, which types [ and ] on many keyboards, reports Ctrl and Alt together.
  const mod = event.metaKey || (event.ctrlKey && !event.altKey);
  if (event.altKey && event.key.startsWith("Arrow")) return;
  if (!mod && target?.closest(TAKES_ALL_KEYS)) return;
  if ((event.key === "Enter" || event.key === " ") && target?.closest("a, button, summary")) return;
  const key = mod ? `mod+${event.key}` : event.key;
  for (const hotkey of activeHotkeys().reverse()) {
    if (hotkey.keys.includes(key) && hotkey.run(event) !== false) return event.preventDefault();
  }
}

/** Binds keys while the component is mounted, and lists them in the `?` help. Typing in a control is left alone. */
export function useHotkeys(hotkeys: Hotkey[]): void {
  const registration = useRef(hotkeys);
  useEffect(() => {
    registration.current = hotkeys;
  });
  useEffect(() => {
    registrations.add(registration);
    addEventListener("keydown", dispatch);
    return () => void registrations.delete(registration);
  }, []);
}
