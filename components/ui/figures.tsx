import clsx from "clsx";
import type { ReactNode } from "react";
import { formatDuration } from "./numbers";

/** A duration with its unit dimmed. */
export function Duration({ ms, className }: { ms: number | null | undefined; className?: string }) {
  const [amount, unit] = formatDuration(ms).split(" ");
  return (
    <span className={clsx("font-mono whitespace-nowrap", className)}>
      {amount}
      {unit && <span className="font-sans text-faint"> {unit}</span>}
    </span>
  );
}

interface StatProps {
  label: string;
  /** Under the figure: a comparison, an objective. */
  note?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Stat({ label, note, className, children }: StatProps) {
  return (
    <div className={clsx("min-w-0", className)}>
      <div className="text-xs text-muted">{label}</div>
      <div className="truncate text-xl font-semibold tracking-tight tabular-nums">{children}</div>
      {note && <div className="text-xs text-faint">{note}</div>}
    </div>
  );
}

interface SparklineProps {
  values: number[];
  label: string;
  color?: string;
  width?: number;
  height?: number;
}

/** Counts over time, as bars from zero. */
export function Sparkline({ values, label, color = "var(--level-info)", width = 96, height = 20 }: SparklineProps) {
  const top = Math.max(...values, Number.MIN_VALUE);
  const step = width / Math.max(1, values.length);
  const bar = Math.max(1, step - (step > 2.5 ? 1 : 0.3)).toFixed(2);
  const bars = values.map((value, index) =>
    value > 0
      ? `M${(index * step).toFixed(2)} ${height}v-${Math.max(2, (value / top) * height).toFixed(1)}h${bar}V${height}z`
      : "",
  );
  return (
    <svg role="img" aria-label={label} width={width} height={height} className="block shrink-0">
      <rect y={height - 1} width={width} height={1} fill="var(--line)" />
      <path d={bars.join("")} fill={color} />
    </svg>
  );
}
