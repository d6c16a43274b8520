import { WrapText } from "lucide-react";
import type { ReactNode } from "react";
import { IconButton } from "@/components/ui/button";
import { usePreference } from "@/components/ui/browser";
import { Segmented } from "@/components/ui/form";
import { EventPanel } from "./event-panel";
import { Histogram } from "./histogram";
import type { Rows } from "../paging/result-pages";
import type { SearchState } from "../use-search-state";

const VIEWS = { events: "Lines", patterns: "Patterns" };

interface ResultsFrameProps {
  state: SearchState;
  /** What was found, in a few words. */
  summary: ReactNode;
  events?: Rows;
  children: ReactNode;
}

/** What lines, patterns and the live tail share: a heading, the histogram, and the open event at the side. */
export function ResultsFrame({ state, summary, events = [], children }: ResultsFrameProps) {
  const [wrap, setWrap] = usePreference("search.wrap", false);
  return (
    <>
      <section aria-label="Results" className="flex min-w-0 flex-1 flex-col">
        <header className="flex min-h-9 shrink-0 items-center gap-2 pr-1 pl-3">
          <div className="flex min-w-0 flex-1 flex-wrap items-center gap-x-2">{summary}</div>
          <Segmented
            label="View"
            value={state.view}
            options={VIEWS}
            onChange={(view) => state.set({ view, live: false })}
          />
          <IconButton icon={WrapText} label="Wrap long lines" aria-pressed={wrap} onClick={() => setWrap(!wrap)} />
        </header>
        <Histogram state={state} />
        {children}
      </section>
      <EventPanel state={state} events={events} />
    </>
  );
}
