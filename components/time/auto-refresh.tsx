"use client";
import { useQueryClient } from "@tanstack/react-query";
import { parseAsNumberLiteral, useQueryState } from "nuqs";
import { useEffect } from "react";
import { Select } from "@/components/ui/form";
import { useTimeRange } from "./use-time-range";

const PERIODS = [0, 5, 15, 60] as const;

/** Reloads the page's answers while its range ends at the present. */
export function AutoRefresh({ initialSeconds = 15 }: { initialSeconds?: (typeof PERIODS)[number] }) {
  const [seconds, setSeconds] = useQueryState("refresh", parseAsNumberLiteral(PERIODS).withDefault(initialSeconds));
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
    <Select aria-label="Refresh" value={seconds} onChange={({ target }) => setSeconds(PERIODS[target.selectedIndex]!)}>
      {PERIODS.map((period) => (
        <option key={period} value={period}>
          {period ? `Every ${period} s` : "Paused"}
        </option>
      ))}
    </Select>
  );
}
