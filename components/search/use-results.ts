import { keepPreviousData, useInfiniteQuery, useQueryClient, type InfiniteData } from "@tanstack/react-query";
import { getJson, type Answer, type ApiError } from "@/components/ui/api";
import type { Params } from "@/components/ui/urls";
import { uniqueWarnings } from "@/lib/event/problem";
import type { SearchAnswer } from "@/lib/search/search";

const FIRST_PAGE = 100;
const LATER_PAGES = 500;
const RECOVERY_MS = 3000;

type Page = Answer<SearchAnswer & { tookMs: number }>;

async function fetchPage(params: Params, signal: AbortSignal): Promise<Page> {
  const started = performance.now();
  const answer = await getJson<SearchAnswer>("/api/search", params, signal);
  return { ...answer, tookMs: performance.now() - started };
}

function joinPages({ pages }: InfiniteData<Page>): Page {
  const warnings = uniqueWarnings(...pages.map((page) => page.warnings));
  return { ...pages[0]!, events: pages.flatMap(({ events }) => events), warnings };
}

/** The pages of a search that have been loaded so far. */
export function useResults(params: Params | false) {
  return useInfiniteQuery<Page, ApiError, Page, unknown[], Params>({
    queryKey: ["results", params],
    queryFn: ({ pageParam, signal }) => fetchPage({ ...params, ...pageParam }, signal),
    enabled: params !== false,
    initialPageParam: { limit: FIRST_PAGE },
    // Later pages keep the first one's range, which “now” would otherwise move.
    getNextPageParam: ({ nextCursor, range }) =>
      nextCursor ? { ...range, cursor: nextCursor, limit: LATER_PAGES, count: false } : undefined,
    select: joinPages,
    placeholderData: keepPreviousData,
    gcTime: 0,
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
