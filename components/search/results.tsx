import { useCallback, useEffect, useRef } from "react";
import { Button } from "@/components/ui/button";
import { countOf, formatDuration } from "@/components/ui/numbers";
import { Loaded } from "@/components/ui/states";
import { EventTable } from "./event-table";
import { NoResults } from "./no-results";
import { ResultsFrame } from "./results-frame";
import { useResults } from "./use-results";
import type { SearchState } from "./use-search-state";
import { placeIn, rememberPlace } from "./visits";

export function Results({ state }: { state: SearchState }) {
  const params = state.params && { ...state.params, sort: state.sort };
  const results = useResults(params);
  const { data, hasNextPage, isFetching, isError, isPlaceholderData, fetchNextPage } = results;
  const scroller = useRef<HTMLDivElement>(null);

  const run = data?.askedAt;
  useEffect(() => void scroller.current?.scrollTo({ top: placeIn(run) }), [run]);

  const canLoad = hasNextPage && !isFetching && !isError;
  const loadMore = useCallback(() => void (canLoad && fetchNextPage()), [canLoad, fetchNextPage]);

  const summary = data && (
    <>
      <strong role="status" aria-busy={isPlaceholderData} className="font-semibold tabular-nums">
        {countOf(data.total ?? data.events.length, "line")}
      </strong>
      <span className="text-xs text-faint">
        {isPlaceholderData ? "Searching…" : formatDuration(Math.round(data.tookMs))}
      </span>
    </>
  );
  const footer = !hasNextPage ? (
    "No more lines"
  ) : isError ? (
    <Button small onClick={() => fetchNextPage()}>
      Load more
    </Button>
  ) : (
    "Loading more…"
  );

  return (
    <ResultsFrame state={state} summary={summary} events={data?.events}>
      <Loaded query={results} height={320}>
        {({ events, total, warnings, askedAt }) =>
          events.length || hasNextPage ? (
            <EventTable
              events={events}
              total={total}
              state={state}
              scroller={scroller}
              footer={footer}
              onNearEnd={loadMore}
              onScroll={(top) => rememberPlace(askedAt, top)}
            />
          ) : (
            !isPlaceholderData && <NoResults state={state} warnings={warnings} />
          )
        }
      </Loaded>
    </ResultsFrame>
  );
}
