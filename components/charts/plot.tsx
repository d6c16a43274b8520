"use client";
import clsx from "clsx";
import { useRouter } from "next/navigation";
import { useEffect, useState, type KeyboardEvent, type PointerEvent, type ReactNode } from "react";
import { formatSpan } from "@/components/time/format";
import { useTimeRange } from "@/components/time/use-time-range";
import { setCursor, useCursor } from "./cursor";
import {
  AXIS_WIDTH_PX,
  fractionOf,
  TOP_MARGIN_PX,
  rangeOf,
  type ChartMarker,
  type PlotProps,
  type TooltipRow,
} from "./model";
import { MarkerLine, rangeStyle, Region, Tooltip, UnfinishedHatch } from "./plot-overlays";
import { TimeAxis } from "./time-axis";

/** A bucket, and how far up the plot the pointer is, from 0 to 1. */
export interface PlotPosition {
  index: number;
  height: number;
}

interface Props extends PlotProps {
  describe(spot: PlotPosition): TooltipRow[];
  urlOf?(spot: PlotPosition): string | undefined;
  /** How far up an arrow key moves, in a plot whose rows can be pointed at. */
  rowStep?: number;
  children: ReactNode;
}

/** The share of the plot's width that a marker's label may need. */
const CAPTION_ROOM = 0.4;

const clamp = (value: number, high: number): number => Math.min(high, Math.max(0, value));

/** The time axis, marks, shared cursor, tooltip, drag and click of a chart. The picture itself is `children`. */
export function Plot(props: Props) {
  const { label, buckets, height = 140, markers = [], regions = [], onSelect, describe, urlOf, rowStep = 0 } = props;
  const { zone, setRange } = useTimeRange();
  const router = useRouter();
  const cursor = useCursor();
  const [pointed, setPointed] = useState<PlotPosition>();
  const [anchor, setAnchor] = useState<number>();
  useEffect(() => () => setCursor(undefined), []);

  const range = rangeOf(buckets);
  const spot = pointed && buckets[pointed.index] && pointed;
  const under = cursor === undefined ? undefined : buckets.find(({ time, end }) => cursor >= time && cursor < end);
  const [first, last] =
    spot && anchor !== undefined ? [anchor, spot.index].sort((a, b) => a - b).map((i) => buckets[i]) : [];
  const dragged = first && last && first !== last ? { from: first.time, to: last.end } : undefined;
  const unfinished = buckets.find((bucket) => bucket.unfinished);

  const pointAt = (next: PlotPosition | undefined): void => {
    const bucket = next && buckets[next.index];
    setPointed(next);
    setCursor(bucket && (bucket.time + bucket.end) / 2);
  };
  const spotOf = ({ clientX, clientY, currentTarget }: PointerEvent): PlotPosition => {
    const box = currentTarget.getBoundingClientRect();
    const time = range.from + ((clientX - box.left) / box.width) * (range.to - range.from);
    const index = Math.max(
      0,
      buckets.findLastIndex((bucket) => bucket.time <= time),
    );
    return { index, height: clamp((box.bottom - clientY) / box.height, 0.999) };
  };
  const leave = (): void => {
    pointAt(undefined);
    setAnchor(undefined);
  };
  const finish = (follow: boolean): void => {
    const url = follow && spot && urlOf?.(spot);
    setAnchor(undefined);
    if (dragged) return onSelect ? onSelect(dragged) : setRange(dragged.from, dragged.to);
    if (url) router.push(url);
  };
  const onPointerDown = (event: PointerEvent): void => {
    if (event.button !== 0) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    pointAt(spotOf(event));
    setAnchor(spotOf(event).index);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const { index, height: up } = spot ?? { index: buckets.length, height: rowStep / 2 };
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const rise = rowStep && { ArrowDown: -rowStep, ArrowUp: rowStep }[event.key];
    if (event.key === "Enter") finish(true);
    else if (event.key === "Escape") leave();
    else if (across || rise) {
      event.preventDefault();
      setAnchor(event.shiftKey && spot ? (anchor ?? index) : undefined);
      pointAt({ index: clamp(index + (across ?? 0), buckets.length - 1), height: clamp(up + (rise || 0), 0.999) });
    }
  };

  const hasRoom = ({ time }: ChartMarker): boolean =>
    Boolean(props.captions) &&
    !markers.some(
      (other) => other.time > time && fractionOf(other.time, range) - fractionOf(time, range) < CAPTION_ROOM,
    );
  const bucket = spot && buckets[spot.index]!;
  const linked = spot && urlOf?.(spot);
  const near = (time: number): boolean =>
    Boolean(bucket && Math.abs(fractionOf(time, range) - fractionOf(bucket.time, range)) < 0.025);
  return (
    <div className="select-none">
      <div className="relative" style={{ height: height + TOP_MARGIN_PX }}>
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
          style={{ left: AXIS_WIDTH_PX, top: TOP_MARGIN_PX }}
          onPointerMove={(event) => pointAt(spotOf(event))}
          onPointerDown={onPointerDown}
          onPointerUp={() => finish(anchor !== undefined)}
          onPointerLeave={leave}
          onPointerCancel={leave}
          onBlur={leave}
          onKeyDown={onKeyDown}
        >
          {regions.map((region) => (
            <Region key={region.label} region={region} range={range} />
          ))}
          {unfinished && <UnfinishedHatch from={unfinished.time} range={range} />}
          {markers.map((marker) => (
            <MarkerLine
              key={`${marker.time} ${marker.label}`}
              marker={marker}
              range={range}
              captioned={hasRoom(marker)}
            />
          ))}
          {under && (
            <div
              data-cursor
              className="absolute inset-y-0 min-w-px bg-ink/10"
              style={rangeStyle(under.time, under.end, range)}
            />
          )}
          {dragged && (
            <div
              className="absolute inset-y-0 border-x border-accent bg-accent/15"
              style={rangeStyle(dragged.from, dragged.to, range)}
            />
          )}
          {spot && bucket && (
            <Tooltip
              title={formatSpan(dragged?.from ?? bucket.time, dragged?.to ?? bucket.end, zone)}
              rows={dragged ? [] : describe(spot)}
              notes={[
                ...markers.filter(({ time }) => near(time)).map((marker) => marker.label),
                ...(bucket.unfinished ? ["Not over yet"] : []),
              ]}
              hint={`${linked && !dragged ? "Click to open, drag" : "Drag"} to ${onSelect ? "select" : "zoom"}`}
              at={fractionOf((bucket.time + bucket.end) / 2, range)}
            />
          )}
        </div>
      </div>
      <TimeAxis range={range} zone={zone} indent={AXIS_WIDTH_PX} />
    </div>
  );
}
