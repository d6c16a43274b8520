import { keepPreviousData, useInfiniteQuery, useQueryClient, type InfiniteData } from "@tanstack/react-query";
import { useCallback, useMemo } from "react";
import { getJson } from "@/components/ui/untyped-api";
import { RETRY_MS, type WithWarnings, type ApiError } from "@/components/ui/api";
import type { Params } from "@/components/ui/urls";
import { uniqueWarnings } from "@/lib/util/problem";
import type { SearchResult } from "@/lib/search/events/search";
import type { ResultPage } from "./result-pages";
import { useRows } from "./use-rows";
import { cacheKeyFor } from "./back-navigation";

const FIRST_PAGE_SIZE = 100;
const LATER_PAGE_SIZE = 500;

/** When the first page was asked for names one run of a search. */
type Page = WithWarnings<Omit<SearchResult, "events"> & ResultPage & { askedAt: number; tookMs: number }>;

async function fetchPage(params: Params, signal: AbortSignal): Promise<Page> {
  const askedAt = performance.now();
  const answer = await getJson<SearchResult>("/api/search", params, signal);
  const { events } = answer;
  return {
    ...answer,
    params,
    size: events.length,
    lastId: events.at(-1)?.id,
    askedAt,
    tookMs: performance.now() - askedAt,
  };
}

type Joined = Page & { pages: Page[] };

const NO_PAGES: Page[] = [];

function joinPages({ pages }: InfiniteData<Page>): Joined {
  const warnings = uniqueWarnings(...pages.map((page) => page.warnings));
  return { ...pages[0]!, pages, warnings };
}

/** The pages of a search that have been loaded so far. */
export function useResults(params: Params | false) {
  const search = JSON.stringify(params);
  const visit = useMemo(() => cacheKeyFor(search), [search]);
  const client = useQueryClient();
  const results = useInfiniteQuery<Page, ApiError, Joined, unknown[], Params>({
    queryKey: ["results", params, visit],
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
  const drop = useCallback(
    (spare: ResultPage[]) => {
      const cursors = new Set(spare.map((page) => page.params.cursor));
      const lighten = (page: Page): Page => (cursors.has(page.params.cursor) ? { ...page, events: undefined } : page);
      client.setQueriesData<InfiniteData<Page>>(
        { queryKey: ["results"], type: "active" },
        (data) => data && { ...data, pages: data.pages.map(lighten) },
      );
    },
    [client],
  );
  return { results, ...useRows(results.data?.pages ?? NO_PAGES, drop) };
}

/** Asks the page's questions again. The results start over from their first page. */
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
