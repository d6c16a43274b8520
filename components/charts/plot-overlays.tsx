import clsx from "clsx";
import type { CSSProperties } from "react";
import type { TimeRange } from "@/lib/time/range";
import { fractionOf, cssPercent, type ChartMarker, type ChartRegion, type TooltipRow } from "./model";

export function rangeStyle(from: number, to: number, range: TimeRange): CSSProperties {
  return { left: cssPercent(fractionOf(from, range)), right: cssPercent(1 - fractionOf(to, range)) };
}

export function Region({ region, range }: { region: ChartRegion; range: TimeRange }) {
  const tone = region.tone === "danger" ? "border-danger/50 bg-danger/7 text-danger" : "border-line-strong text-faint";
  return (
    <div className={clsx("absolute inset-y-0 border-t-2", tone)} style={rangeStyle(region.from, region.to, range)}>
      <span className="inline-block max-w-full truncate rounded-br-sm bg-surface/70 px-1 align-top text-2xs font-medium">
        {region.label}
      </span>
    </div>
  );
}

export function MarkerLine({
  marker,
  range,
  captioned,
}: {
  marker: ChartMarker;
  range: TimeRange;
  captioned: boolean;
}) {
  if (marker.time < range.from || marker.time > range.to) return null;
  const at = fractionOf(marker.time, range);
  return (
    <div
      data-marker={marker.label}
      className="absolute inset-y-0 border-l border-dashed border-faint/60"
      style={{ left: cssPercent(at) }}
    >
      <span className="absolute -top-[3px] -left-[3.5px] size-1.5 rotate-45 bg-faint" />
      {captioned && (
        <span
          className={clsx(
            "absolute max-w-32 truncate rounded-sm bg-surface/80 px-1 text-2xs text-muted",
            // Captions that point at each other keep to rows of their own.
            at > 0.6 ? "right-0.5 bottom-5" : "bottom-0.5 left-0.5",
          )}
        >
          {marker.label}
        </span>
      )}
    </div>
  );
}

const HATCH = "repeating-linear-gradient(135deg, var(--line-strong) 0 1px, transparent 1px 5px)";

export function UnfinishedHatch({ from, range }: { from: number; range: TimeRange }) {
  return (
    <div
      data-unfinished
      className="absolute inset-y-0 opacity-70"
      style={{ ...rangeStyle(from, range.to, range), background: HATCH }}
    />
  );
}

interface TooltipProps {
  title: string;
  rows: TooltipRow[];
  notes: string[];
  hint: string;
  /** Where the cursor is, from 0 to 1. */
  at: number;
}

export function Tooltip({ title, rows, notes, hint, at }: TooltipProps) {
  const side = at > 0.5 ? { right: `calc(${cssPercent(1 - at)} + 12px)` } : { left: `calc(${cssPercent(at)} + 12px)` };
  return (
    <div role="status" className="floating absolute top-1 w-max max-w-64 px-2.5 py-1.5 text-xs" style={side}>
      <p className="mb-0.5 font-medium">{title}</p>
      {rows.map(({ name, color, value, pointed }) => (
        <p key={name} className="flex items-center gap-1.5">
          {color && <span className="size-2 shrink-0 rounded-xs" style={{ background: color }} />}
          <span className={clsx("truncate", pointed ? "font-medium" : "text-muted")}>{name}</span>
          <span className="ml-auto pl-3 font-mono whitespace-nowrap">{value}</span>
        </p>
      ))}
      {notes.map((note) => (
        <p key={note} className="text-muted italic">
          {note}
        </p>
      ))}
      <p className="mt-0.5 text-2xs text-faint">{hint}</p>
    </div>
  );
}
