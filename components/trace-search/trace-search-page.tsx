"use client";
import { Camera } from "lucide-react";
import { lazy, Suspense, useState } from "react";
import { BasisNote } from "@/components/overview/basis-note";
import { TimeControls } from "@/components/time/time-controls";
import { MovedRangeNotice } from "@/components/time/time-picker";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { Button, IconButton } from "@/components/ui/button";
import { Duration, Stat } from "@/components/ui/figures";
import { Segmented } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import { Page } from "@/components/ui/page";
import { Panel } from "@/components/ui/panel";
import { useCanEdit } from "@/components/ui/session";
import { Empty, Loaded } from "@/components/ui/states";
import { isCountedByIds } from "@/lib/requests/count/basis";
import type { RequestList } from "@/lib/trace-search/list-requests";
import { Filters, useFilters } from "./filters";
import { RequestPages } from "./request-pages";
import { Scatter, type ScatterSelection } from "./scatter";

const SnapshotDialog = lazy(() => import("@/components/timeline/sharing/snapshot-dialog"));

const SORTS = { newest: "Newest", slowest: "Slowest" };

const MAX_NAMED_SERVICES = 3;

function Totals({ list }: { list: RequestList }) {
  const { total, errors, p50, p95, listed, lowerBounds, estimated = [] } = list;
  const about = (figure: "requests" | "errors"): string => (estimated.includes(figure) ? "≈ " : "");
  const services = listed.length > MAX_NAMED_SERVICES ? `${listed.length} services` : listed.join(", ");
  return (
    <div className="grid grid-cols-2 items-start gap-x-8 gap-y-2 px-4 pt-3 pb-2 sm:flex">
      <Stat label="Requests" note={`as logged by ${services}`}>
        {about("requests") + formatCount(total)}
      </Stat>
      <Stat
        label="Failed"
        note={`${formatPercent(errors / total)} ${isCountedByIds(list) ? "of them" : "answered 5xx"}`}
      >
        {about("errors") + formatCount(errors)}
      </Stat>
      <Stat label="p50">
        <Duration ms={p50} atLeast={lowerBounds} className="font-sans" />
      </Stat>
      <Stat label="p95">
        <Duration ms={p95} atLeast={lowerBounds} className="font-sans" />
      </Stat>
      <p className="ml-auto self-end text-xs text-faint max-md:hidden">
        {estimated.length > 0 && "The dots are a sample that favours failures. "}
        Click a dot to open its timeline. Drag to filter.
      </p>
    </div>
  );
}

export function TraceSearchPage() {
  const range = useTimeRange();
  const [filters, setFilters] = useFilters();
  const params = range.params && { ...range.params, ...filters };
  const query = useApi("/api/traces", params);
  // Only a response to a cursor lacks the totals, and this query has no cursor.
  const list = query.data && "total" in query.data ? query.data : undefined;
  const filtered = Object.entries(filters).some(([name, value]) => name !== "sort" && value);
  const [listingSnapshots, setListingSnapshots] = useState(false);
  const canEdit = useCanEdit();

  function narrow({ from, to, minMs, maxMs }: ScatterSelection): void {
    range.setRange(from, to);
    void setFilters({ minMs: minMs ?? filters.minMs, maxMs: maxMs ?? filters.maxMs });
  }

  const actions = (
    <>
      {canEdit && (
        <IconButton variant="plain" icon={Camera} label="Snapshots" onClick={() => setListingSnapshots(true)} />
      )}
      <TimeControls />
    </>
  );
  return (
    <Page title="Traces" actions={actions}>
      <MovedRangeNotice />
      <Filters list={list} />
      {list?.byOtherLines && (
        <Notice>The query matches no request line, so these are the requests in which it matches another line.</Notice>
      )}
      <Panel>
        <Loaded query={query} height={300}>
          {() =>
            list?.total ? (
              <>
                <Totals list={list} />
                {list.dots.length > 0 && (
                  <Scatter dots={list.dots} range={list.range} zone={range.zone} onSelect={narrow} />
                )}
                <BasisNote basis={list} />
              </>
            ) : (
              <Empty
                title="No requests"
                action={filtered && <Button onClick={() => setFilters(null)}>Clear the filters</Button>}
              >
                {filtered
                  ? "No request matches the filters"
                  : "There is no request line, and no line with a request id,"}{" "}
                in this range: {range.label}.
              </Empty>
            )
          }
        </Loaded>
      </Panel>
      {list && list.total > 0 && params && (
        <Panel
          title={`${SORTS[filters.sort]} first`}
          actions={
            <Segmented label="Order" value={filters.sort} options={SORTS} onChange={(sort) => setFilters({ sort })} />
          }
        >
          <RequestPages key={JSON.stringify([params, query.isPlaceholderData])} first={list} params={params} />
        </Panel>
      )}
      <Suspense>{listingSnapshots && <SnapshotDialog onClose={() => setListingSnapshots(false)} />}</Suspense>
    </Page>
  );
}
