import { ZoomOut } from "lucide-react";
import { useState, type PointerEvent } from "react";
import { cssPercent } from "@/components/charts/model";
import { TimeAxis } from "@/components/charts/time-axis";
import { formatSpan } from "@/components/time/format";
import { useApi } from "@/components/ui/api";
import { IconButton } from "@/components/ui/button";
import { levelColor } from "@/components/ui/colors";
import { useHotkeys } from "@/components/ui/hotkeys";
import { countOf, formatCount } from "@/components/ui/numbers";
import type { HistogramBucket } from "@/lib/search/counts/histogram";
import { sumOf } from "@/lib/util/collections";
import { clamp } from "@/lib/util/numbers";
import { caveatOf } from "../caveat";
import type { SearchState } from "../use-search-state";

const HEIGHT_PX = 60;
const LIVE_REFRESH_MS = 5000;

function Bar({ bucket: { count, errors, warnings }, maxCount }: { bucket: HistogramBucket; maxCount: number }) {
  const parts = [
    ["error", errors],
    ["warn", warnings],
    ["info", count - errors - warnings],
  ] as const;
  return (
    <div className="flex min-w-0 flex-1 flex-col-reverse px-[0.5px]">
      {parts.map(([level, part]) => {
        const style = { height: (part / maxCount) * HEIGHT_PX, background: levelColor(level) };
        // The minimum height keeps one error among a million lines visible.
        return part > 0 && <div key={level} className="min-h-px" style={style} />;
      })}
    </div>
  );
}

function describe(buckets: HistogramBucket[], zone: string): string {
  const sum = (key: "count" | "errors" | "warnings"): number => sumOf(buckets, (bucket) => bucket[key]);
  const figures = [countOf(sum("count"), "line"), countOf(sum("errors"), "error"), countOf(sum("warnings"), "warning")];
  return `${formatSpan(buckets[0]!.from, buckets.at(-1)!.to, zone)}: ${figures.join(", ")}`;
}

function Chart({ buckets, state }: { buckets: HistogramBucket[]; state: SearchState }) {
  const { zone, setRange } = state.range;
  const [hovered, setHovered] = useState<number>();
  const [pressed, setPressed] = useState<number>();
  const maxCount = Math.max(1, ...buckets.map(({ count }) => count));
  const ends = hovered === undefined ? [] : [hovered, pressed ?? hovered];
  const first = Math.min(...ends);
  const picked = buckets.slice(first, Math.max(...ends) + 1);

  function indexAt({ currentTarget, clientX }: PointerEvent): number {
    const { left, width } = currentTarget.getBoundingClientRect();
    return clamp(Math.floor(((clientX - left) / width) * buckets.length), 0, buckets.length - 1);
  }

  function press(event: PointerEvent): void {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    setPressed(indexAt(event));
    setHovered(indexAt(event));
  }

  function reset(): void {
    setPressed(undefined);
    setHovered(undefined);
  }

  function release(): void {
    if (pressed !== undefined && picked.length) {
      setRange(picked[0]!.from, picked.at(-1)!.to);
      void state.set({ live: false });
    }
    reset();
  }

  return (
    <div className="min-w-0 flex-1">
      <div
        role="img"
        aria-label={`Histogram, ${describe(buckets, zone)}`}
        onPointerDown={press}
        onPointerMove={(event) => setHovered(indexAt(event))}
        onPointerUp={release}
        onPointerLeave={reset}
        onPointerCancel={reset}
        className="relative flex cursor-crosshair touch-pan-y border-b border-line-strong select-none"
        style={{ height: HEIGHT_PX + 1 }}
      >
        {buckets.map((bucket) => (
          <Bar key={bucket.from} bucket={bucket} maxCount={maxCount} />
        ))}
        {picked.length > 0 && (
          <div
            className="absolute inset-y-0 bg-accent/20"
            style={{ left: cssPercent(first / buckets.length), width: cssPercent(picked.length / buckets.length) }}
          />
        )}
      </div>
      {picked.length ? (
        <p className="h-5 truncate pt-1 text-2xs tabular-nums">
          {describe(picked, zone)} <span className="text-faint">· Drag to zoom</span>
        </p>
      ) : (
        <TimeAxis range={{ from: buckets[0]!.from, to: buckets.at(-1)!.to }} zone={zone} />
      )}
    </div>
  );
}

/** Lines over time, with errors at the base. Dragging across it sets the time range. */
export function Histogram({ state }: { state: SearchState }) {
  const params = state.params && { ...state.params, buckets: 120 };
  const refreshMs = state.live ? LIVE_REFRESH_MS : undefined;
  const { data, error } = useApi("/api/search/histogram", params, { refreshMs });
  const maxCount = Math.max(0, ...(data?.buckets ?? []).map(({ count }) => count));

  function zoomOut(): void {
    if (!data) return;
    const { from, to } = data.range;
    const margin = Math.ceil((to - from) / 2);
    if (state.range.to === "now") state.range.setRange(Math.max(0, from - 2 * margin), "now");
    else state.range.setRange(Math.max(0, from - margin), to + margin);
  }
  useHotkeys([{ keys: ["-"], label: "Zoom out in time", run: zoomOut }]);

  const caveat = error?.message ?? caveatOf(data?.warnings);
  return (
    <div className="flex h-[83px] shrink-0 gap-1 border-b pr-1 pl-3">
      {data && !error ? (
        <Chart buckets={data.buckets} state={state} />
      ) : error ? (
        <p className="m-auto line-clamp-3 text-xs text-faint">No histogram. {error.message}</p>
      ) : (
        <div aria-busy className="mb-5 flex-1 animate-pulse rounded bg-raised" />
      )}
      <div className="flex min-w-8 flex-col items-center justify-between pb-5">
        <span title={caveat || "The tallest bar"} className={caveat ? "text-2xs text-warn" : "text-2xs text-faint"}>
          {maxCount > 0 && `${caveat ? "≈" : ""}${formatCount(maxCount)}`}
        </span>
        <IconButton small icon={ZoomOut} label="Zoom out" onClick={zoomOut} />
      </div>
    </div>
  );
}
