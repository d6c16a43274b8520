import { useQueryClient } from "@tanstack/react-query";
import { parseAsNumberLiteral, useQueryState } from "nuqs";
import { useEffect } from "react";
import { Select } from "@/components/ui/form";
import { useTimeRange } from "./use-time-range";

const INTERVAL_SECONDS = [0, 5, 15, 60] as const;

/** Reloads the page's data at a chosen interval, as long as its range ends now. */
export function AutoRefresh() {
  const [seconds, setSeconds] = useQueryState("refresh", parseAsNumberLiteral(INTERVAL_SECONDS).withDefault(15));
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
