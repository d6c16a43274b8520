import { keepPreviousData, useInfiniteQuery, useQueryClient, type InfiniteData } from "@tanstack/react-query";
import { useMemo } from "react";
import { getJson, type Answer, type ApiError } from "@/components/ui/api";
import type { Params } from "@/components/ui/urls";
import { uniqueWarnings } from "@/lib/event/problem";
import type { SearchAnswer } from "@/lib/search/search";
import { visitOf } from "./visits";

const FIRST_PAGE = 100;
const LATER_PAGES = 500;
const RECOVERY_MS = 3000;

/** When the first page was asked for names one run of a search. */
type Page = Answer<SearchAnswer & { askedAt: number; tookMs: number }>;

async function fetchPage(params: Params, signal: AbortSignal): Promise<Page> {
  const askedAt = performance.now();
  const answer = await getJson<SearchAnswer>("/api/search", params, signal);
  return { ...answer, askedAt, tookMs: performance.now() - askedAt };
}

function joinPages({ pages }: InfiniteData<Page>): Page {
  const warnings = uniqueWarnings(...pages.map((page) => page.warnings));
  return { ...pages[0]!, events: pages.flatMap(({ events }) => events), warnings };
}

/** The pages of a search that have been loaded so far. */
export function useResults(params: Params | false) {
  const search = JSON.stringify(params);
  const visit = useMemo(() => visitOf(search), [search]);
  return useInfiniteQuery<Page, ApiError, Page, unknown[], Params>({
    queryKey: ["results", params, visit],
    queryFn: ({ pageParam, signal }) => fetchPage({ ...params, ...pageParam }, signal),
    enabled: params !== false,
    initialPageParam: { limit: FIRST_PAGE },
    // Later pages keep the first one's range, which “now” would otherwise move.
    getNextPageParam: ({ nextCursor, range }) =>
      nextCursor ? { ...range, cursor: nextCursor, limit: LATER_PAGES, count: false } : undefined,
    select: joinPages,
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    refetchInterval: ({ state }) => (state.error?.passing && !state.data ? RECOVERY_MS : false),
  });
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
