import { useCallback, useEffect, useRef } from "react";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { countOf, formatDuration } from "@/components/ui/numbers";
import { Loaded } from "@/components/ui/states";
import { scrollTopOf, rememberScroll } from "../paging/back-navigation";
import { useResults } from "../paging/use-results";
import { EventTable } from "../table/event-table";
import type { SearchState } from "../use-search-state";
import { NoResults } from "./no-results";
import { ResultsFrame } from "./results-frame";

export function Results({ state }: { state: SearchState }) {
  const params = state.params && { ...state.params, sort: state.sort };
  const { results, rows, onView, failure, shifted } = useResults(params);
  const { data, hasNextPage, isFetching, isError, isPlaceholderData, fetchNextPage } = results;
  const scroller = useRef<HTMLDivElement>(null);

  const run = data?.startedAt;
  useEffect(() => void scroller.current?.scrollTo({ top: scrollTopOf(run) }), [run]);

  const canLoad = hasNextPage && !isFetching && !isError;
  const loadMore = useCallback(() => void (canLoad && fetchNextPage()), [canLoad, fetchNextPage]);

  const summary = data && (
    <>
      <strong role="status" aria-busy={isPlaceholderData} className="font-semibold tabular-nums">
        {countOf(data.total ?? rows.length, "line")}
      </strong>
      <span className="text-xs text-faint">
        {isPlaceholderData ? "Searching…" : formatDuration(Math.round(data.tookMs))}
      </span>
    </>
  );
  const retry = (
    <Button small onClick={() => fetchNextPage()}>
      Load more
    </Button>
  );
  const footer = !hasNextPage ? "No more lines" : isError ? retry : "Loading more…";

  return (
    <ResultsFrame state={state} summary={summary} events={rows}>
      {failure && (
        <Notice tone="danger" className="m-2">
          These lines could not be read again. {failure}
        </Notice>
      )}
      {shifted && (
        <Notice tone="warn" className="m-2">
          Lines have arrived late or expired since this search ran, so some near here are missing or repeated. Run it
          again.
        </Notice>
      )}
      <Loaded query={results} height={320}>
        {({ total, warnings, startedAt }) =>
          rows.length || hasNextPage ? (
            <EventTable
              events={rows}
              total={total}
              state={state}
              scroller={scroller}
              footer={footer}
              onNearEnd={loadMore}
              onView={onView}
              onScroll={(top) => rememberScroll(startedAt, top)}
            />
          ) : (
            !isPlaceholderData && <NoResults state={state} warnings={warnings} />
          )
        }
      </Loaded>
    </ResultsFrame>
  );
}
