import { useEffect, useState } from "react";
import { getJson } from "@/components/ui/api";
import { messageOf, uniqueWarnings, type Warning } from "@/lib/util/problem";
import { withArrivals, type TailBuffer } from "./tail-buffer";

const POLL_MS = 1000;
const MAX_WARNINGS = 10;

interface Tail {
  /** Undefined until the first response. */
  buffer?: TailBuffer;
  warnings: Warning[];
  /** Why the last poll failed. The next poll resumes from the last successful one. */
  failure?: string;
}

/** Polls for new lines that match a query, for as long as the component is mounted. */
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
        const response = await getJson("/api/tail", { q, tz, cursor }, stop.signal);
        // Earlier lines are fetched only after the first poll, so that no line falls between the two requests.
        const earlier = { q, tz, from: "now-1h", count: false };
        buffer ??= { events: (await getJson("/api/search", earlier, stop.signal)).events, arrived: 0 };
        buffer = withArrivals(buffer, response.events);
        warnings = uniqueWarnings(warnings, response.warnings).slice(-MAX_WARNINGS);
        cursor = response.nextCursor;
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
