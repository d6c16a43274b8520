import { useRouter } from "next/navigation";
import { useMemo, useState, type PointerEvent } from "react";
import { cssPercent } from "@/components/charts/model";
import { TimeAxis } from "@/components/charts/time-axis";
import { pointOf, useBrush } from "@/components/charts/use-brush";
import { isInferred, requestLabel, requestUrl } from "@/components/requests/request-table";
import { formatTime } from "@/components/time/format";
import { StatusCode } from "@/components/ui/badges";
import { countOf, formatDuration } from "@/components/ui/numbers";
import type { TimeRange } from "@/lib/time/range";
import type { Dot } from "@/lib/trace-search/scatter";
import { groupBy, maxBy } from "@/lib/util/collections";
import { clamp } from "@/lib/util/numbers";

export interface ScatterSelection extends TimeRange {
  minMs?: number;
  maxMs?: number;
}

const HOVER_RADIUS_PX = 14;
/** A drag that covers less than this share of the height selects only a time range, and no durations. */
const MIN_DRAG_HEIGHT = 0.08;
const COLORS = ["var(--level-info)", "var(--level-warn)", "var(--level-error)"];
const DOT_SIZES_PX = [4.5, 6.5, 9];

const severityOf = ({ status = 0, failed }: Dot): number => (failed ? 2 : clamp(Math.floor(status / 100) - 3, 0, 2));
const sizeOf = ({ count }: Dot): number => Math.min(DOT_SIZES_PX.length - 1, Math.floor(Math.log10(count)));
const logOf = (ms: number): number => Math.log10(Math.max(1, ms));

/** Maps time to x, and duration to y on a logarithmic scale. Both run from 0 to 1, starting at the top left. */
function axesOf(dots: Dot[], { from, to }: TimeRange) {
  const logs = dots.map(({ durationMs }) => logOf(durationMs));
  const [low, high] = [Math.floor(Math.min(...logs)) - 0.1, Math.max(...logs) + 0.2];
  const lowest = Math.ceil(low);
  const decades = Array.from({ length: Math.floor(high) - lowest + 1 }, (_, index) => 10 ** (lowest + index));
  return {
    x: (time: number): number => (time - from) / (to - from),
    y: (ms: number): number => (high - logOf(ms)) / (high - low),
    timeAt: (x: number): number => Math.round(from + x * (to - from)),
    durationAt: (y: number): number => Number((10 ** (high - y * (high - low))).toPrecision(2)),
    ticks: decades
      .flatMap((ms) => (decades.length > 2 ? [ms] : [ms, 2 * ms, 5 * ms]))
      .filter((ms) => logOf(ms) <= high),
  };
}

interface ScatterProps {
  dots: Dot[];
  range: TimeRange;
  zone: string;
  onSelect(selection: ScatterSelection): void;
}

/** Draws thousands of dots as one path for each colour and size. A click opens a request; a drag filters the list. */
export function Scatter({ dots, range, zone, onSelect }: ScatterProps) {
  const router = useRouter();
  const { x, y, timeAt, durationAt, ticks } = useMemo(() => axesOf(dots, range), [dots, range]);
  const [hovered, setHovered] = useState<Dot>();
  const paths = useMemo(() => {
    const pointAt = (dot: Dot) => `M${(x(dot.time) * 1000).toFixed(1)} ${(y(dot.durationMs) * 1000).toFixed(1)}h.01`;
    return [...groupBy(dots, (dot) => severityOf(dot) * DOT_SIZES_PX.length + sizeOf(dot))]
      .sort(([a], [b]) => a - b)
      .map(([style, group]) => (
        <path
          key={style}
          d={group.map(pointAt).join("")}
          stroke={COLORS[Math.floor(style / DOT_SIZES_PX.length)]}
          strokeWidth={DOT_SIZES_PX[style % DOT_SIZES_PX.length]}
          strokeOpacity={0.8}
          strokeLinecap="round"
          vectorEffect="non-scaling-stroke"
        />
      ));
  }, [dots, x, y]);

  function dotAt(event: PointerEvent): Dot | undefined {
    const [point, { clientWidth, clientHeight }] = [pointOf(event), event.currentTarget];
    return maxBy(dots, ({ time, durationMs }) => {
      const distance = Math.hypot((x(time) - point.x) * clientWidth, (y(durationMs) - point.y) * clientHeight);
      return distance <= HOVER_RADIUS_PX ? -distance : -Infinity;
    });
  }

  const { box, handlers } = useBrush(
    ({ left, right, top, bottom }) => {
      const limits = {
        minMs: durationAt(bottom) > 1 && bottom < 1 ? durationAt(bottom) : undefined,
        maxMs: top > 0 ? durationAt(top) : undefined,
      };
      onSelect({ from: timeAt(left), to: timeAt(right) + 1, ...(bottom - top > MIN_DRAG_HEIGHT && limits) });
    },
    (event) => {
      const dot = dotAt(event);
      if (dot) router.push(requestUrl(dot));
    },
  );

  return (
    <div className="pt-1 pr-4 pb-2 pl-16 text-2xs text-faint select-none">
      <div
        role="img"
        aria-label="Duration of requests over time"
        className={`relative h-48 touch-pan-y border-b ${hovered ? "cursor-pointer" : "cursor-crosshair"}`}
        {...handlers}
        onPointerMove={(event) => {
          handlers.onPointerMove(event);
          setHovered(box ? undefined : dotAt(event));
        }}
        onPointerLeave={() => setHovered(undefined)}
      >
        {ticks.map((ms) => (
          <div key={ms} className="absolute inset-x-0 border-t border-line/70" style={{ top: cssPercent(y(ms)) }}>
            <span className="absolute right-full mr-2 -translate-y-1/2 whitespace-nowrap">{formatDuration(ms)}</span>
          </div>
        ))}
        <svg viewBox="0 0 1000 1000" preserveAspectRatio="none" className="relative size-full overflow-visible">
          {paths}
        </svg>
        {box && (
          <div
            className="absolute border border-accent bg-accent/15"
            style={{
              left: cssPercent(box.left),
              right: cssPercent(1 - box.right),
              ...(box.bottom - box.top > MIN_DRAG_HEIGHT
                ? { top: cssPercent(box.top), bottom: cssPercent(1 - box.bottom) }
                : { top: 0, bottom: 0 }),
            }}
          />
        )}
        {hovered && (
          <div
            className="pointer-events-none absolute"
            style={{ left: cssPercent(x(hovered.time)), top: cssPercent(y(hovered.durationMs)) }}
          >
            <div className="absolute size-3 -translate-1/2 rounded-full border-2 border-ink" />
            <div
              className={`floating absolute top-2 w-max max-w-72 px-2 py-1 text-xs text-ink ${x(hovered.time) > 0.5 ? "right-2" : "left-2"}`}
            >
              <p className="truncate font-mono">{requestLabel(hovered)}</p>
              <p className="text-muted">
                <StatusCode status={hovered.status} />
                {hovered.failed && "failed"} in {isInferred(hovered) && "at least "}
                {formatDuration(hovered.durationMs)} at {formatTime(hovered.time, zone, "seconds")}
                {hovered.count > 1 && `, and ${countOf(hovered.count - 1, "other")} like it`}
              </p>
            </div>
          </div>
        )}
      </div>
      <TimeAxis range={range} zone={zone} />
    </div>
  );
}
