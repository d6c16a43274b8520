import { useQueryClient, useQueries, type InfiniteData, type UseQueryResult } from "@tanstack/react-query";
import { useCallback, useEffect, useMemo, useState } from "react";
import { getJson, RETRY_MS } from "@/components/ui/api";
import type { SearchResult } from "@/lib/search/events/search";
import { hasShifted, isEvictable, pageAt, rowsOf, type ResultPage } from "./result-pages";

const combine = (queries: UseQueryResult<SearchResult>[]) => ({
  responses: queries.map(({ data }) => data),
  failure: queries.find(({ error }) => error)?.error?.message,
});

/** Bounds memory however far the user scrolls: distant pages are evicted, and fetched again on the way back. */
export function useRows(pages: ResultPage[]) {
  const client = useQueryClient();
  const [viewed, setViewed] = useState(0);
  const onView = useCallback((row: number) => setViewed(pageAt(pages, row)), [pages]);

  useEffect(() => {
    const distant = pages.filter((_, index) => isEvictable(pages, index, viewed));
    const cursors = new Set(distant.map(({ params }) => params.cursor));
    if (!cursors.size) return;
    const evict = (page: ResultPage) => (cursors.has(page.params.cursor) ? { ...page, events: undefined } : page);
    client.setQueriesData<InfiniteData<ResultPage>>(
      { queryKey: ["results"], type: "active" },
      (data) => data && { ...data, pages: data.pages.map(evict) },
    );
  }, [pages, viewed, client]);

  const missing = useMemo(
    () => pages.filter(({ events }, index) => !events && Math.abs(index - viewed) <= 1),
    [pages, viewed],
  );
  const { responses, failure } = useQueries({
    queries: missing.map(({ params }) => ({
      queryKey: ["reread", params],
      queryFn: ({ signal }: { signal: AbortSignal }) => getJson("/api/search", params, signal),
      gcTime: 0,
      refetchInterval: ({ state }: { state: { error: Error | null } }) => (state.error ? RETRY_MS : false),
    })),
    combine,
  });
  const rows = useMemo(
    () => rowsOf(pages, (page) => responses[missing.indexOf(page)]?.events),
    [pages, missing, responses],
  );
  const shifted = responses.some((response, index) => response && hasShifted(missing[index]!, response.events));
  return { rows, onView, failure, shifted };
}
