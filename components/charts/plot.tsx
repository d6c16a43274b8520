"use client";
import clsx from "clsx";
import { useRouter } from "next/navigation";
import { useEffect, useState, type KeyboardEvent, type PointerEvent, type ReactNode } from "react";
import { formatSpan } from "@/components/time/format";
import { useTimeRange } from "@/components/time/use-time-range";
import { clamp } from "@/lib/util/numbers";
import { setCursor, useCursor } from "./cursor";
import { fractionOf, middleOf, PLOT_INSET, rangeOf, type PlotProps, type TooltipRow } from "./model";
import { Band, MarkerLines, Region, Tooltip } from "./plot-overlays";
import { TimeAxis } from "./time-axis";
import { pointOf } from "./use-brush";

/** A bucket, and how far up the plot the pointer is, from 0 to 1. */
export interface PlotPosition {
  index: number;
  height: number;
}

interface Props extends PlotProps {
  describe(position: PlotPosition): TooltipRow[];
  urlOf?(position: PlotPosition): string | undefined;
  /** How far the up and down arrow keys move, as a share of the height. With 0 they do nothing. */
  rowStep?: number;
  children: ReactNode;
}

const HATCHED = { background: "repeating-linear-gradient(135deg, var(--line-strong) 0 1px, transparent 1px 5px)" };

/** Keeps a height below 1, so that the very top of the plot belongs to its top row. */
const clampHeight = (height: number): number => clamp(height, 0, 0.999);

/** The frame of a chart over time: its axis, overlays, tooltip, and pointer and keyboard input. `children` draws the data. */
export function Plot(props: Props) {
  const { label, buckets, height = 140, markers = [], regions = [], onSelect, describe, urlOf, rowStep = 0 } = props;
  const { zone, setRange } = useTimeRange();
  const router = useRouter();
  const cursor = useCursor();
  const [pointed, setPointed] = useState<PlotPosition>();
  // The index of the bucket where a drag began.
  const [anchor, setAnchor] = useState<number>();
  useEffect(() => () => setCursor(undefined), []);

  const range = rangeOf(buckets);
  const position = pointed && buckets[pointed.index] && pointed;
  const hovered = cursor === undefined ? undefined : buckets.find(({ time, end }) => cursor >= time && cursor < end);
  const [first, last] =
    position && anchor !== undefined ? [anchor, position.index].sort((a, b) => a - b).map((i) => buckets[i]) : [];
  const dragged = first && last && first !== last ? { from: first.time, to: last.end } : undefined;
  const firstUnfinished = buckets.find((bucket) => bucket.unfinished);
  const unfinished = firstUnfinished && { from: firstUnfinished.time, to: range.to };

  const pointAt = (next: PlotPosition | undefined): void => {
    const bucket = next && buckets[next.index];
    setPointed(next);
    setCursor(bucket && middleOf(bucket));
  };
  const positionOf = (event: PointerEvent): PlotPosition => {
    const { x, y } = pointOf(event);
    const index = buckets.findLastIndex(({ time }) => time <= range.from + x * (range.to - range.from));
    return { index: Math.max(0, index), height: clampHeight(1 - y) };
  };
  const leave = (): void => {
    pointAt(undefined);
    setAnchor(undefined);
  };
  const finish = (follow: boolean): void => {
    const url = follow && position && urlOf?.(position);
    setAnchor(undefined);
    if (dragged) return onSelect ? onSelect(dragged) : setRange(dragged.from, dragged.to);
    if (url) router.push(url);
  };
  const onPointerDown = (event: PointerEvent): void => {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    pointAt(positionOf(event));
    setAnchor(positionOf(event).index);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const { index, height: up } = position ?? { index: buckets.length, height: rowStep / 2 };
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const rise = rowStep && { ArrowDown: -rowStep, ArrowUp: rowStep }[event.key];
    if (event.key === "Enter") finish(true);
    else if (event.key === "Escape") leave();
    else if (across || rise) {
      event.preventDefault();
      setAnchor(event.shiftKey && position ? (anchor ?? index) : undefined);
      pointAt({ index: clamp(index + (across ?? 0), 0, buckets.length - 1), height: clampHeight(up + (rise || 0)) });
    }
  };

  const bucket = position && buckets[position.index]!;
  const linked = position && urlOf?.(position);
  const isNear = (time: number): boolean =>
    Boolean(bucket && Math.abs(fractionOf(time, range) - fractionOf(bucket.time, range)) < 0.025);
  return (
    <div className="select-none">
      <div className="relative" style={{ height: height + PLOT_INSET.top }}>
        {props.children}
        <div
          role="application"
          aria-roledescription="chart"
          aria-label={label}
          tabIndex={0}
          className={clsx(
            "absolute right-0 bottom-0 touch-pan-y *:pointer-events-none",
            linked && !dragged ? "cursor-pointer" : "cursor-crosshair",
          )}
          style={PLOT_INSET}
          onPointerMove={(event) => pointAt(positionOf(event))}
          onPointerDown={onPointerDown}
          onPointerUp={() => finish(anchor !== undefined)}
          onPointerLeave={leave}
          onPointerCancel={leave}
          onBlur={leave}
          onKeyDown={onKeyDown}
        >
          {regions.map((region) => (
            <Region key={region.label} {...region} range={range} />
          ))}
          {unfinished && <Band data-unfinished {...unfinished} range={range} className="opacity-70" style={HATCHED} />}
          <MarkerLines markers={markers} range={range} labelled={props.markerLabels} />
          {hovered && (
            <Band data-cursor from={hovered.time} to={hovered.end} range={range} className="min-w-px bg-ink/10" />
          )}
          {dragged && <Band {...dragged} range={range} className="border-x border-accent bg-accent/15" />}
          {position && bucket && (
            <Tooltip
              title={formatSpan(dragged?.from ?? bucket.time, dragged?.to ?? bucket.end, zone)}
              rows={dragged ? [] : describe(position)}
              notes={[
                ...markers.filter(({ time }) => isNear(time)).map((marker) => marker.label),
                ...(bucket.unfinished ? ["More lines may still arrive"] : []),
              ]}
              hint={`${linked && !dragged ? "Click to open, drag" : "Drag"} to ${onSelect ? "select" : "zoom"}`}
              at={fractionOf(middleOf(bucket), range)}
            />
          )}
        </div>
      </div>
      <TimeAxis range={range} zone={zone} indent={PLOT_INSET.left} />
    </div>
  );
}
