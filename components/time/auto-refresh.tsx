"use client";
import { useQueryClient } from "@tanstack/react-query";
import { parseAsNumberLiteral, useQueryState } from "nuqs";
import { useEffect } from "react";
import { Select } from "@/components/ui/form";
import { useTimeRange } from "./use-time-range";

const INTERVAL_SECONDS = [0, 5, 15, 60] as const;

/** Reloads the page's answers while its range ends at the present. */
export function AutoRefresh({ initialSeconds = 15 }: { initialSeconds?: (typeof INTERVAL_SECONDS)[number] }) {
  const [seconds, setSeconds] = useQueryState(
    "refresh",
    parseAsNumberLiteral(INTERVAL_SECONDS).withDefault(initialSeconds),
  );
  const { params } = useTimeRange();
  const live = params && params.to.startsWith("now");
  const client = useQueryClient();

  useEffect(() => {
    if (!live || !seconds) return;
    const refresh = (): void => {
      if (!document.hidden) void client.refetchQueries({ queryKey: ["api"], type: "active" }, { cancelRefetch: false });
    };
    const timer = setInterval(refresh, seconds * 1000);
    return () => clearInterval(timer);
  }, [client, live, seconds]);

  if (!live) return null;
  return (
    <Select
      aria-label="Refresh"
      value={seconds}
      onChange={({ target }) => setSeconds(INTERVAL_SECONDS[target.selectedIndex]!)}
    >
      {INTERVAL_SECONDS.map((period) => (
        <option key={period} value={period}>
          {period ? `Every ${period} s` : "Paused"}
        </option>
      ))}
    </Select>
  );
}
