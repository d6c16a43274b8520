import { ChevronDown, ChevronsDownUp, ChevronsUpDown, ChevronUp, Route, ZoomIn, ZoomOut } from "lucide-react";
import { useRef } from "react";
import { Button, IconButton } from "@/components/ui/button";
import { Input, Segmented } from "@/components/ui/form";
import { useHotkeys } from "@/components/ui/hotkeys";
import { countOf, formatCount } from "@/components/ui/numbers";
import { LINE_MODES } from "./rows";
import type { WaterfallState } from "./use-waterfall";

function Find({ state: { view, setView, matches, selected, selectMatch: next } }: { state: WaterfallState }) {
  const input = useRef<HTMLInputElement>(null);
  useHotkeys([{ keys: ["/"], label: "Find in this request", run: () => input.current?.select() }]);
  const at = [...matches].indexOf(selected?.key ?? "") + 1;
  return (
    <div className="flex min-w-0 items-center gap-1 max-sm:w-full">
      <Input
        ref={input}
        aria-label="Find in this request"
        placeholder="Find in this request"
        className="h-7! w-52 max-sm:flex-1"
        value={view.find}
        onChange={({ target }) => setView({ find: target.value })}
        onKeyDown={({ key, shiftKey, currentTarget }) => {
          if (key === "Enter") next(shiftKey ? -1 : 1);
          if (key === "Escape") currentTarget.blur();
        }}
      />
      {view.find.trim() && (
        <>
          <span role="status" className="px-1 text-xs whitespace-nowrap text-muted">
            {at ? `${formatCount(at)} of ${formatCount(matches.size)}` : countOf(matches.size, "match", "matches")}
          </span>
          <IconButton small icon={ChevronUp} label="Previous match" disabled={!matches.size} onClick={() => next(-1)} />
          <IconButton small icon={ChevronDown} label="Next match" disabled={!matches.size} onClick={() => next(1)} />
        </>
      )}
    </div>
  );
}

export function Toolbar({ state }: { state: WaterfallState }) {
  const { view, setView, setWindow, zoomBy, foldAll } = state;
  return (
    <div className="flex flex-wrap items-center gap-x-3 gap-y-1.5 border-b px-2 py-1.5">
      <Find state={state} />
      <Segmented label="Log lines" value={view.lines} options={LINE_MODES} onChange={(lines) => setView({ lines })} />
      <div className="ml-auto flex items-center gap-1">
        {view.zoom && (
          <Button small variant="ghost" onClick={() => setWindow(undefined)}>
            Reset zoom
          </Button>
        )}
        <Button
          small
          variant="ghost"
          icon={Route}
          className="max-sm:hidden"
          title="Mark what the request was waiting on at each moment"
          aria-pressed={view.critical}
          onClick={() => setView({ critical: !view.critical })}
        >
          Critical path
        </Button>
        <IconButton small icon={ZoomIn} label="Zoom in" onClick={() => zoomBy(0.5)} />
        <IconButton small icon={ZoomOut} label="Zoom out" disabled={!view.zoom} onClick={() => zoomBy(2)} />
        <IconButton small icon={ChevronsUpDown} label="Expand all" onClick={() => foldAll(false)} />
        <IconButton small icon={ChevronsDownUp} label="Collapse all" onClick={() => foldAll(true)} />
      </div>
    </div>
  );
}
