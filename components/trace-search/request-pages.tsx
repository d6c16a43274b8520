import { useState } from "react";
import { RequestTable } from "@/components/requests/request-table";
import { getJson, type ApiResponse } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Notice, Warnings } from "@/components/ui/notice";
import { formatCount } from "@/components/ui/numbers";
import type { Params } from "@/components/ui/urls";
import type { RequestList } from "@/lib/trace-search/list-requests";
import { messageOf } from "@/lib/util/problem";

/** The list of requests. Once more pages are loaded, it stops following refreshes of the first page. */
export function RequestPages({ first, params }: { first: RequestList; params: Params }) {
  const [loaded, setLoaded] = useState<ApiResponse<"/api/traces">>();
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({});
  const { requests, nextCursor } = loaded ?? first;

  async function loadMore(): Promise<void> {
    setState({ busy: true });
    try {
      const page = await getJson("/api/traces", { ...params, ...first.range, cursor: nextCursor });
      setLoaded({ ...page, requests: [...requests, ...page.requests] });
      setState({});
    } catch (error) {
      setState({ error: messageOf(error) });
    }
  }

  return (
    <>
      <RequestTable requests={requests} />
      <Warnings warnings={loaded?.warnings} className="m-2" />
      {state.error && (
        <Notice tone="danger" className="m-2">
          {state.error}
        </Notice>
      )}
      {nextCursor && (
        <div className="flex items-center justify-center gap-3 border-t p-2 text-xs text-muted">
          {formatCount(requests.length)} of {formatCount(first.total)}
          <Button small aria-busy={state.busy} disabled={state.busy} onClick={loadMore}>
            Show more
          </Button>
        </div>
      )}
    </>
  );
}
