import clsx from "clsx";
import type { ComponentProps } from "react";
import { Swatch } from "@/components/ui/badges";
import type { TimeRange } from "@/lib/time/range";
import { fractionOf, cssPercent, type ChartMarker, type ChartRegion, type TooltipRow } from "./model";

type BandProps = ComponentProps<"div"> & TimeRange & { range: TimeRange };

/** A full-height overlay from one time to another, in a plot that shows `range`. */
export function Band({ from, to, range, className, style, ...rest }: BandProps) {
  const sides = { left: cssPercent(fractionOf(from, range)), right: cssPercent(1 - fractionOf(to, range)) };
  return <div {...rest} className={clsx("absolute inset-y-0", className)} style={{ ...sides, ...style }} />;
}

export function Region({ label, tone, ...band }: ChartRegion & { range: TimeRange }) {
  const colors = tone === "danger" ? "border-danger/50 bg-danger/7 text-danger" : "border-line-strong text-faint";
  return (
    <Band {...band} className={clsx("border-t-2", colors)}>
      <span className="inline-block max-w-full truncate rounded-br-sm bg-surface/70 px-1 align-top text-2xs font-medium">
        {label}
      </span>
    </Band>
  );
}

/** The share of the plot's width that a marker's label may need. */
const LABEL_WIDTH_SHARE = 0.4;

export function MarkerLines(props: { markers: ChartMarker[]; range: TimeRange; labelled?: boolean }) {
  const { markers, range, labelled } = props;
  return markers.map(({ time, label }) => {
    if (time < range.from || time > range.to) return null;
    const at = fractionOf(time, range);
    const crowded = markers.some((next) => next.time > time && fractionOf(next.time, range) - at < LABEL_WIDTH_SHARE);
    // Labels on the right extend leftwards, so they get a row of their own.
    const side = at > 0.6 ? "right-0.5 bottom-5" : "bottom-0.5 left-0.5";
    return (
      <div
        key={`${time} ${label}`}
        data-marker={label}
        className="absolute inset-y-0 border-l border-dashed border-faint/60"
        style={{ left: cssPercent(at) }}
      >
        <span className="absolute -top-[3px] -left-[3.5px] size-1.5 rotate-45 bg-faint" />
        {labelled && !crowded && (
          <span className={clsx("absolute max-w-32 truncate rounded-sm bg-surface/80 px-1 text-2xs text-muted", side)}>
            {label}
          </span>
        )}
      </div>
    );
  });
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
          {color && <Swatch color={color} />}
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
