"use client";
import { BellPlus, PanelLeft, Radio, RefreshCw, TextCursorInput } from "lucide-react";
import { useRouter } from "next/navigation";
import { useMemo, useState } from "react";
import { AddToDashboard } from "@/components/dashboards/editor/add-to-dashboard";
import { HighlightContext } from "@/components/event/highlighted";
import { QueryBox } from "@/components/query/query-box";
import { MovedRangeNotice, TimePicker } from "@/components/time/time-picker";
import { usePreference, useNarrow } from "@/components/ui/browser";
import { Button, IconButton } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { useHotkeys } from "@/components/ui/hotkeys";
import { useCanEdit } from "@/components/ui/session";
import { Empty } from "@/components/ui/states";
import { withParams } from "@/components/ui/urls";
import { highlighterFor } from "@/lib/query/editor/highlight";
import { LiveResults } from "./live/live-results";
import { useRefresh } from "./paging/use-results";
import { Patterns } from "./results/patterns";
import { Results } from "./results/results";
import { FieldSidebar } from "./sidebar/field-sidebar";
import { ExportMenu } from "./toolbar/export-menu";
import { FilterPills } from "./toolbar/filter-pills";
import { SavedSearches } from "./toolbar/saved-searches";
import { ShareMenu } from "./toolbar/share-menu";
import { NEWEST_FIRST, useSearchState, type SearchState } from "./use-search-state";

function View({ state }: { state: SearchState }) {
  if (!state.valid) {
    return (
      <div className="flex-1">
        <Empty icon={TextCursorInput} title="The query has a syntax error">
          Correct it where it is underlined, or put the text in quotes to search for it as it is.
        </Empty>
      </div>
    );
  }
  if (state.view === "patterns") return <Patterns state={state} />;
  return state.live ? <LiveResults key={state.query} state={state} /> : <Results state={state} />;
}

export function SearchPage() {
  const state = useSearchState();
  const { q, query, live, range, set } = state;
  const router = useRouter();
  const canEdit = useCanEdit();
  const refresh = useRefresh();
  const narrow = useNarrow();
  const [docked, setDocked] = usePreference("search.sidebar", true);
  const [floating, setFloating] = useState(false);
  const highlighter = useMemo(() => highlighterFor(query), [query]);

  function toggleLive(): void {
    if (!live && range.to !== "now") range.setRange("now-15m", "now");
    void set({ live: !live, view: "events", sort: NEWEST_FIRST, event: null });
  }
  const toggleView = () => set({ view: state.view === "events" ? "patterns" : "events", live: false });
  const toggleFields = (): void => (narrow ? setFloating(!floating) : setDocked(!docked));

  useHotkeys([
    { keys: ["l"], label: "Turn the live tail on or off", run: toggleLive },
    { keys: ["p"], label: "Switch between lines and patterns", run: toggleView },
    { keys: ["f"], label: "Show or hide the fields", run: toggleFields },
    { keys: ["r"], label: "Search again", run: refresh },
  ]);

  return (
    <div className="flex h-full min-h-120 flex-col gap-2 p-2 sm:px-4 sm:py-3">
      <h1 className="sr-only">Search</h1>
      <div className="flex flex-wrap items-start gap-2">
        <IconButton
          variant="plain"
          icon={PanelLeft}
          label="Fields"
          aria-expanded={narrow ? floating : docked}
          onClick={toggleFields}
        />
        <QueryBox
          value={q}
          within={state.filterQuery}
          className="grow basis-3/4 xl:basis-0"
          onSubmit={(next) => (next === q ? refresh() : set({ q: next, event: null }))}
        />
        <div className="max-md:w-32 max-md:grow max-md:*:w-full">
          <TimePicker />
        </div>
        <IconButton variant="plain" icon={RefreshCw} label="Search again" className="max-md:hidden" onClick={refresh} />
        <Button terse icon={Radio} aria-pressed={live} onClick={toggleLive}>
          Live
        </Button>
        <SavedSearches />
        <ExportMenu state={state} />
        <ShareMenu />
        <div className="contents max-md:hidden">
          <AddToDashboard query={query} />
          {canEdit && (
            <IconButton
              variant="plain"
              icon={BellPlus}
              label="Alert on this search"
              onClick={() => router.push(withParams("/alerts", { edit: "new", q: query }))}
            />
          )}
        </div>
      </div>
      <FilterPills state={state} />
      <MovedRangeNotice />
      <div className="flex min-h-0 flex-1 overflow-hidden rounded-lg border bg-surface">
        {docked && !narrow && (
          <aside
            aria-label="Fields"
            className={`flex w-60 shrink-0 flex-col border-r max-md:hidden ${state.open ? "max-2xl:hidden" : ""}`}
          >
            <FieldSidebar state={state} />
          </aside>
        )}
        <HighlightContext value={highlighter}>
          <View state={state} />
        </HighlightContext>
      </div>
      {narrow && floating && (
        <Dialog title="Fields" onClose={toggleFields}>
          <div className="-mx-2 flex flex-col">
            <FieldSidebar state={state} />
          </div>
        </Dialog>
      )}
    </div>
  );
}
