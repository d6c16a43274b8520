import { parseAsBoolean, useQueryState } from "nuqs";
import { useEffect } from "react";
import { useHotkeys } from "@/components/ui/hotkeys";

/** Full screen is kept in the URL, so that a wall display can open in it. */
export function useFullScreen(): [boolean, (full: boolean) => void] {
  const [full, setFull] = useQueryState("full", parseAsBoolean.withDefault(false));

  useEffect(() => {
    if (!full) return;
    const onChange = (): void => void (document.fullscreenElement || setFull(false));
    document.addEventListener("fullscreenchange", onChange);
    return () => {
      document.removeEventListener("fullscreenchange", onChange);
      if (document.fullscreenElement) void document.exitFullscreen();
    };
  }, [full, setFull]);

  function set(next: boolean): void {
    void setFull(next);
    // A browser hides its own frame only after a click or a key, so opening the URL cannot do this.
    if (next && document.fullscreenEnabled) document.documentElement.requestFullscreen().catch(() => undefined);
  }

  useHotkeys([
    { keys: ["f"], label: "Enter or leave full screen", run: () => set(!full) },
    { keys: ["Escape"], label: "Leave full screen", run: () => full && set(false) },
  ]);
  return [full, set];
}
