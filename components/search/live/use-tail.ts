import { useEffect, useState } from "react";
import { getJson } from "@/components/ui/untyped-api";
import { messageOf, uniqueWarnings, type Warning } from "@/lib/util/problem";
import type { SearchResult } from "@/lib/search/events/search";
import type { TailResult } from "@/lib/search/events/tail";
import { withArrivals, type TailBuffer } from "./tail-buffer";

const POLL_MS = 1000;
const MAX_WARNINGS = 10;

export interface Tail {
  /** Undefined until the first answer. */
  buffer?: TailBuffer;
  warnings: Warning[];
  /** Why the last poll failed. The next one takes up where the last good one ended. */
  failure?: string;
}

/** Follows a query for as long as the component is mounted. */
export function useTail(q: string, tz: string): Tail {
  const [tail, setTail] = useState<Tail>({ warnings: [] });
  useEffect(() => {
    const stop = new AbortController();
    let timer: ReturnType<typeof setTimeout>;
    let cursor: string | undefined;
    let buffer: TailBuffer | undefined;
    let warnings: Warning[] = [];

    async function poll(): Promise<void> {
      let failure: string | undefined;
      try {
        const answer = await getJson<TailResult>("/api/tail", { q, tz, cursor }, stop.signal);
        // The lines from before are read after the tail has begun, so that none falls between the two.
        const earlier = { q, tz, from: "now-1h", count: false };
        buffer ??= { events: (await getJson<SearchResult>("/api/search", earlier, stop.signal)).events, arrived: 0 };
        buffer = withArrivals(buffer, answer.events);
        warnings = uniqueWarnings(warnings, answer.warnings).slice(-MAX_WARNINGS);
        cursor = answer.nextCursor;
      } catch (error) {
        failure = messageOf(error);
      }
      if (stop.signal.aborted) return;
      setTail({ buffer, warnings, failure });
      timer = setTimeout(poll, POLL_MS);
    }

    void poll();
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [q, tz]);
  return tail;
}
