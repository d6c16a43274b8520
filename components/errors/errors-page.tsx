"use client";
import { CircleCheck } from "lucide-react";
import { parseAsString, parseAsStringLiteral, useQueryStates } from "nuqs";
import { QueryBox } from "@/components/query/query-box";
import { TimeControls } from "@/components/time/time-controls";
import { MovedRangeNotice } from "@/components/time/time-picker";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Segmented } from "@/components/ui/form";
import { useHotkeys } from "@/components/ui/hotkeys";
import { countOf, formatCount } from "@/components/ui/numbers";
import { Page } from "@/components/ui/page";
import { Panel } from "@/components/ui/panel";
import { Empty, Loaded } from "@/components/ui/states";
import { GROUP_FILTERS, GROUP_SORTS } from "@/lib/errors/list-options";
import { GroupList } from "./group-list";

const URL_STATE = {
  q: parseAsString.withDefault(""),
  sort: parseAsStringLiteral(GROUP_SORTS).withDefault("count"),
  show: parseAsStringLiteral(GROUP_FILTERS).withDefault("open"),
};
const SORTS = { count: "Most events", newest: "Newest", rising: "Rising", users: "Most users" };
const FILTERS = { open: "Open", resolved: "Resolved", ignored: "Ignored", all: "All" };

function focusGroup(step: number): void {
  const links = [...document.querySelectorAll<HTMLElement>("[data-group]")].filter((link) => link.checkVisibility());
  links[Math.max(0, links.findIndex((link) => link === document.activeElement) + step)]?.focus();
}

export function ErrorsPage() {
  const [{ q, sort, show }, setView] = useQueryStates(URL_STATE, { history: "push" });
  const range = useTimeRange();
  const query = useApi("/api/errors", range.params && { ...range.params, q, sort, show, limit: 200 });
  const link = { ...range.link, q };
  useHotkeys([
    { keys: ["j"], label: "Next group", run: () => focusGroup(1) },
    { keys: ["k"], label: "Previous group", run: () => focusGroup(-1) },
  ]);
  const { echoes = [], groups = [], totals } = query.data ?? {};
  const captions = { ...FILTERS };
  for (const name of GROUP_FILTERS) captions[name] += ` ${totals ? formatCount(totals[name]) : ""}`;

  return (
    <Page title="Errors" actions={<TimeControls />}>
      <MovedRangeNotice />
      <QueryBox
        value={q}
        onSubmit={(text) => setView({ q: text })}
        placeholder="Filter errors, such as service:checkout or timeout"
      />
      <Panel>
        <div className="flex flex-wrap justify-between gap-2 p-2">
          <Segmented label="State" value={show} options={captions} onChange={(value) => setView({ show: value })} />
          <Segmented label="Sort" value={sort} options={SORTS} onChange={(value) => setView({ sort: value })} />
        </div>
        <Loaded query={query} height={360}>
          {() =>
            groups.length ? (
              <GroupList groups={groups} link={link} />
            ) : (
              <Empty
                icon={CircleCheck}
                title={show === "all" ? "No error groups" : `No ${show} error groups`}
                action={q && <Button onClick={() => setView({ q: null })}>Clear the query</Button>}
              >
                {range.label}
              </Empty>
            )
          }
        </Loaded>
        {totals && totals[show] > groups.length && (
          <p className="border-t px-3 py-2 text-muted">
            These are the first {formatCount(groups.length)} of {countOf(totals[show], "group")}. Type a query to narrow
            the list.
          </p>
        )}
      </Panel>
      {echoes.length > 0 && (
        <Panel>
          <details open={!groups.length}>
            <summary className="px-3 py-2.5">
              <span className="mr-2 font-semibold">Failed requests and calls</span>
              <span className="text-xs text-faint">
                {countOf(echoes.length, "group")} of lines that report a failure, but not its cause
              </span>
            </summary>
            <GroupList groups={echoes} link={link} />
          </details>
        </Panel>
      )}
    </Page>
  );
}
