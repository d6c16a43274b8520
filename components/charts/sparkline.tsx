import { levelColor } from "@/components/ui/colors";
import type { Level } from "@/lib/event/levels";

interface SparklineProps {
  label: string;
  counts: number[];
  /** The part of each count that is drawn in red, at its base. */
  bad?: number[];
  /** The log level whose colour the bars have. */
  level?: Level;
  className?: string;
}

const HEIGHT = 20;

/** Counts over time, as small bars that fill their box. */
export function Sparkline({ label, counts, bad, level = "info", className = "h-5 w-28" }: SparklineProps) {
  const top = Math.max(...counts, Number.MIN_VALUE);
  const bars = (values: number[], minHeight: number): string =>
    values
      .map((value, i) =>
        value > 0 ? `M${i} ${HEIGHT}v-${Math.max(minHeight, (value / top) * HEIGHT).toFixed(1)}h.78V${HEIGHT}z` : "",
      )
      .join("");
  return (
    <svg
      role="img"
      aria-label={label}
      viewBox={`0 0 ${counts.length || 1} ${HEIGHT}`}
      preserveAspectRatio="none"
      className={`block shrink-0 border-b ${className}`}
    >
      <path d={bars(counts, 1.5)} fill={levelColor(level)} opacity={bad ? 0.65 : 1} />
      {bad && <path d={bars(bad, 0)} fill={levelColor("error")} />}
    </svg>
  );
}
