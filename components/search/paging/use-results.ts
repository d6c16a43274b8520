import { keepPreviousData, useInfiniteQuery, useQueryClient, type InfiniteData } from "@tanstack/react-query";
import { useMemo } from "react";
import { getJson, RETRY_MS, type WithWarnings, type ApiError } from "@/components/ui/api";
import type { Params } from "@/components/ui/urls";
import type { SearchResult } from "@/lib/search/events/search";
import { uniqueWarnings } from "@/lib/util/problem";
import { cacheKeyFor } from "./back-navigation";
import type { ResultPage } from "./result-pages";
import { useRows } from "./use-rows";

const FIRST_PAGE_SIZE = 100;
const LATER_PAGE_SIZE = 500;

/** The first page's `startedAt` also identifies one run of a search. */
type Page = WithWarnings<Omit<SearchResult, "events"> & ResultPage & { startedAt: number; tookMs: number }>;

async function fetchPage(params: Params, signal: AbortSignal): Promise<Page> {
  const startedAt = performance.now();
  const response = await getJson("/api/search", params, signal);
  const { events } = response;
  const tookMs = performance.now() - startedAt;
  return { ...response, params, size: events.length, lastId: events.at(-1)?.id, startedAt, tookMs };
}

type JoinedPages = Page & { pages: Page[] };

const NO_PAGES: Page[] = [];

function joinPages({ pages }: InfiniteData<Page>): JoinedPages {
  const warnings = uniqueWarnings(...pages.map((page) => page.warnings));
  return { ...pages[0]!, pages, warnings };
}

/** Fetches a search from `/api/search` a page at a time, and gives the rows that have been loaded so far. */
export function useResults(params: Params | false) {
  const search = JSON.stringify(params);
  const cacheKey = useMemo(() => cacheKeyFor(search), [search]);
  const results = useInfiniteQuery<Page, ApiError, JoinedPages, unknown[], Params>({
    queryKey: ["results", params, cacheKey],
    queryFn: ({ pageParam, signal }) => fetchPage({ ...params, ...pageParam }, signal),
    enabled: params !== false,
    initialPageParam: { limit: FIRST_PAGE_SIZE },
    // Later pages keep the first one's range, which “now” would otherwise move.
    getNextPageParam: ({ nextCursor, range }) =>
      nextCursor ? { ...range, cursor: nextCursor, limit: LATER_PAGE_SIZE, count: false } : undefined,
    select: joinPages,
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    refetchInterval: ({ state }) => (state.error?.retryable && !state.data ? RETRY_MS : false),
  });
  return { results, ...useRows(results.data?.pages ?? NO_PAGES) };
}

/** Returns a function that reloads everything on the page. The results start over from their first page. */
export function useRefresh(): () => void {
  const client = useQueryClient();
  return () => {
    client.setQueriesData<InfiniteData<Page>>(
      { queryKey: ["results"] },
      (data) => data && { pages: data.pages.slice(0, 1), pageParams: data.pageParams.slice(0, 1) },
    );
    void client.invalidateQueries();
  };
}
