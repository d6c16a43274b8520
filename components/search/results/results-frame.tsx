import { WrapText } from "lucide-react";
import type { ReactNode } from "react";
import { usePreference } from "@/components/ui/browser";
import { IconButton } from "@/components/ui/button";
import { Segmented } from "@/components/ui/form";
import type { Rows } from "../paging/result-pages";
import type { SearchState } from "../use-search-state";
import { EventPanel } from "./event-panel";
import { Histogram } from "./histogram";

const VIEWS = { events: "Lines", patterns: "Patterns" };

interface ResultsFrameProps {
  state: SearchState;
  /** The heading, such as the number of lines found. */
  summary: ReactNode;
  events?: Rows;
  children: ReactNode;
}

/** The layout around the lines, the patterns and the live tail: a heading, the histogram and the event panel. */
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
      {state.open && <EventPanel state={state} events={events} />}
    </>
  );
}
