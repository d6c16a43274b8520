import clsx from "clsx";
import { useMemo } from "react";
import { cssPercent } from "@/components/charts/model";
import { useBrush, type Box } from "@/components/charts/use-brush";
import { groupBy } from "@/lib/util/collections";
import type { RequestModel } from "../request-model";
import { COLUMNS } from "./columns";
import { tickLabel, ticksOf } from "./scale";
import { colorOf } from "./span-bar";
import type { WaterfallState } from "./use-waterfall";

export const TICK_COUNT = 6;
const MIN_MAP_ROWS = 8;

function Highlight({ box }: { box: Pick<Box, "left" | "right"> | undefined }) {
  if (!box) return null;
  const style = { left: cssPercent(box.left), width: cssPercent(box.right - box.left) };
  return <div className="absolute inset-y-0 min-w-0.5 border-x border-accent bg-accent/15" style={style} />;
}

/** Draws the whole request in miniature, with one SVG path for each colour however many spans there are. */
function Minimap({ model: { spans, tree, start, extentMs } }: { model: RequestModel }) {
  const paths = useMemo(() => {
    const rows = Math.max(MIN_MAP_ROWS, spans.length);
    const bars = spans.map((span, row) => {
      const [x, width] = [(span.start - start) / extentMs, Math.max(0.002, span.durationMs / extentMs)];
      return {
        color: colorOf(tree, span),
        d: `M${x.toFixed(4)} ${((row + 0.5) / rows).toFixed(4)}h${width.toFixed(4)}`,
      };
    });
    return [...groupBy(bars, ({ color }) => color)].map(([color, own]) => [color, own.map(({ d }) => d).join("")]);
  }, [spans, tree, start, extentMs]);
  return (
    <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden className="size-full py-1">
      {paths.map(([color, d]) => (
        <path key={color} d={d} stroke={color} strokeWidth={1.5} vectorEffect="non-scaling-stroke" />
      ))}
    </svg>
  );
}

/** The column headings, with a minimap and a time axis above the bars. Dragging over either one zooms. */
export function Ruler({ state: { model, scale, setWindow } }: { state: WaterfallState }) {
  const { extentMs } = model;
  const [from, to] = scale.window;
  const width = to - from;
  const map = useBrush(({ left, right }) => setWindow([left * extentMs, right * extentMs]));
  const axis = useBrush(({ left, right }) => setWindow([from + left * width, from + right * width]));
  const inView = width < extentMs ? { left: from / extentMs, right: to / extentMs } : undefined;
  return (
    <div className="sticky top-0 z-10 flex h-14 items-end border-b bg-surface text-xs text-faint select-none">
      <div className={clsx(COLUMNS.name, "pb-1 pl-3")}>Service and operation</div>
      <div className={clsx(COLUMNS.duration, "pb-1")}>Duration</div>
      <div className={clsx(COLUMNS.self, "pb-1")} title="Time in which the span waited for none of its children">
        Self
      </div>
      <div className={clsx(COLUMNS.usual, "pb-1")} title="The route's successes in about the hour before this request">
        Usual p50 / p95
      </div>
      <div
        className={clsx(COLUMNS.track, "cursor-col-resize touch-pan-y")}
        title="Drag to zoom"
        onDoubleClick={() => setWindow(undefined)}
      >
        <div data-testid="minimap" className="relative h-8 bg-canvas" {...map.handlers}>
          <Minimap model={model} />
          <Highlight box={map.box ?? inView} />
        </div>
        <div className="relative h-6 overflow-hidden" {...axis.handlers}>
          {ticksOf(scale.window, TICK_COUNT)
            .filter((tick) => (tick - from) / width < 0.93)
            .map((tick) => (
              <span
                key={tick}
                className="absolute bottom-0 -ml-px border-l pb-0.5 pl-1 font-mono text-2xs whitespace-nowrap @max-2xl:not-nth-[3n+1]:hidden"
                style={{ left: cssPercent((tick - from) / width) }}
              >
                {tickLabel(tick)}
              </span>
            ))}
          <Highlight box={axis.box} />
        </div>
      </div>
    </div>
  );
}
