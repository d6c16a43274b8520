import { useQueries, type UseQueryResult } from "@tanstack/react-query";
import { useCallback, useEffect, useMemo, useState } from "react";
import { getJson } from "@/components/ui/untyped-api";
import { RETRY_MS } from "@/components/ui/api";
import type { SearchResult } from "@/lib/search/events/search";
import { hasShifted, isEvictable, pageAt, rowsOf, type ResultPage } from "./result-pages";

const combine = (queries: UseQueryResult<SearchResult>[]) => ({
  answers: queries.map(({ data }) => data),
  failure: queries.find(({ error }) => error)?.error?.message,
});

/** Holds memory level however far the user scrolls: far pages lose their lines, which are read again on the way back. */
export function useRows(pages: ResultPage[], drop: (spare: ResultPage[]) => void) {
  const [viewed, setViewed] = useState(0);
  const onView = useCallback((row: number) => setViewed(pageAt(pages, row)), [pages]);

  useEffect(() => {
    const spare = pages.filter((_, index) => isEvictable(pages, index, viewed));
    if (spare.length) drop(spare);
  }, [pages, viewed, drop]);

  const wanted = useMemo(
    () => pages.filter(({ events }, index) => !events && Math.abs(index - viewed) <= 1),
    [pages, viewed],
  );
  const { answers, failure } = useQueries({
    queries: wanted.map(({ params }) => ({
      queryKey: ["reread", params],
      queryFn: ({ signal }: { signal: AbortSignal }) => getJson<SearchResult>("/api/search", params, signal),
      gcTime: 0,
      refetchInterval: ({ state }: { state: { error: Error | null } }) => (state.error ? RETRY_MS : false),
    })),
    combine,
  });
  const rows = useMemo(() => rowsOf(pages, (page) => answers[wanted.indexOf(page)]?.events), [pages, wanted, answers]);
  const shifted = answers.some((answer, index) => answer && hasShifted(wanted[index]!, answer.events));
  return { rows, onView, failure, shifted };
}
