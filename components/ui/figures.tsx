import clsx from "clsx";
import type { ReactNode } from "react";
import { formatDuration } from "./numbers";

interface DurationProps {
  ms: number | null | undefined;
  /** The true duration may be longer. */
  atLeast?: boolean;
  className?: string;
}

/** A duration with its unit dimmed. */
export function Duration({ ms, atLeast, className }: DurationProps) {
  const [amount, unit] = formatDuration(ms).split(" ");
  return (
    <span className={clsx("font-mono whitespace-nowrap", className)}>
      {atLeast && unit && <span className="font-sans text-faint">≥ </span>}
      {amount}
      {unit && <span className="font-sans text-faint"> {unit}</span>}
    </span>
  );
}

interface StatProps {
  label: string;
  /** Small text under the figure, such as a comparison or an objective. */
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
