import { useState } from "react";
import { Time } from "@/components/time/time";
import { useApi, type ApiParams } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Link } from "@/components/ui/link";
import { Loaded } from "@/components/ui/states";
import { traceUrl } from "@/components/ui/urls";
import type { OccurrencePage } from "@/lib/errors/detail";

export type OccurrenceParams = ApiParams<"/api/errors/{hash}">;

function LaterPage({ params }: { params: OccurrenceParams }) {
  const query = useApi("/api/errors/{hash}", params, { fresh: true });
  return <Loaded query={query}>{(page) => <Occurrences params={params} page={page} />}</Loaded>;
}

/** One page of a group's events, with a button that loads the next page below it. */
export function Occurrences({ params, page }: { params: OccurrenceParams; page: OccurrencePage }) {
  const { events, nextCursor } = page;
  const [cursor, setCursor] = useState<string>();
  return (
    <>
      <ul>
        {events.map(({ id, time, host, user, message, error, traceId }) => (
          <li key={id} className="flex items-center gap-3 border-t px-3 py-1 hover:bg-raised/60">
            <Time value={time} style="full" className="text-muted max-sm:hidden" />
            <Time value={time} style="seconds" className="text-muted sm:hidden" />
            <span className="w-24 truncate text-xs text-faint max-md:hidden">{host}</span>
            <span className="min-w-0 flex-1 truncate">{error?.message ?? message}</span>
            {user && <span className="max-w-32 truncate text-xs text-faint max-md:hidden">user {user}</span>}
            {traceId && (
              <Link href={traceUrl(traceId)} title={traceId} className="link text-xs leading-6">
                Timeline
              </Link>
            )}
          </li>
        ))}
      </ul>
      {nextCursor && cursor === nextCursor && <LaterPage params={{ ...params, cursor, limit: 100 }} />}
      {nextCursor && cursor !== nextCursor && (
        <div className="border-t p-2 text-center">
          <Button small variant="ghost" onClick={() => setCursor(nextCursor)}>
            Show older
          </Button>
        </div>
      )}
    </>
  );
}
