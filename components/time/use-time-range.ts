import { parseAsString, useQueryStates } from "nuqs";
import { useCallback, useMemo } from "react";
import { useApi } from "@/components/ui/api";
import { useHydrated } from "@/components/ui/browser";
import type { DefaultRange } from "@/lib/store/default-range";
import { rangeLabel } from "./range-label";
import { useZone } from "./zone";

const RANGE = { from: parseAsString, to: parseAsString, tz: parseAsString };
const LAST_HOUR: DefaultRange = { from: "now-1h", to: "now", moved: false };

export interface ViewRange {
  /** For API calls: `useApi(path, params && { ...params, q })`. False until the range is known. */
  params: { from: string; to: string; tz: string } | false;
  /** For links that keep the range: `withParams("/search", { ...link, q })`. */
  link: { from?: string; to?: string; tz?: string };
  from: string;
  to: string;
  zone: string;
  label: string;
  /** The URL names no range, and the last hour is empty, so this is the range of the newest logs. */
  moved: boolean;
  /** Takes date math or epoch milliseconds. It adds an entry to the browser's history. */
  setRange(from: string | number, to: string | number): void;
}

const toUrlValue = (end: string | number): string => (typeof end === "number" ? new Date(end).toISOString() : end);

/** The page's time range, which lives in the URL. */
export function useTimeRange(): ViewRange {
  const [url, setUrl] = useQueryStates(RANGE, { history: "push" });
  const zone = useZone();
  const named = Boolean(url.from || url.to);
  const found = useApi("/api/default-range", !named && {});
  const known = useHydrated() && (named || found.data !== undefined || found.errorUpdateCount > 0);
  const fallback = found.data ?? LAST_HOUR;
  const [from, to] = named ? [url.from || "0", url.to || "now"] : [fallback.from, fallback.to];
  const moved = !named && fallback.moved;
  const setRange = useCallback<ViewRange["setRange"]>(
    (start, end) => void setUrl({ from: toUrlValue(start), to: toUrlValue(end) }),
    [setUrl],
  );
  return useMemo(
    () => ({
      params: known && { from, to, tz: zone },
      link: { ...(known && { from, to }), tz: url.tz ?? undefined },
      label: known ? rangeLabel(from, to, zone) : "",
      from,
      to,
      zone,
      moved,
      setRange,
    }),
    [known, from, to, zone, url.tz, moved, setRange],
  );
}
