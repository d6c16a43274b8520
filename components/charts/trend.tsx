import { levelColor } from "@/components/ui/colors";

interface TrendProps {
  label: string;
  /** `bad` is the part of `all` that is drawn in red. */
  counts: { all: number; bad: number }[];
  className?: string;
}

const HEIGHT = 20;

/** Small bars that fill their box, with trouble at the base. */
export function Trend({ label, counts, className = "h-5 w-28" }: TrendProps) {
  const top = Math.max(...counts.map(({ all }) => all), Number.MIN_VALUE);
  const bars = (part: "all" | "bad"): string =>
    counts
      .map((count, i) =>
        count[part] > 0
          ? `M${i} ${HEIGHT}v-${Math.max(part === "all" ? 1 : 0, (count[part] / top) * HEIGHT).toFixed(1)}h.78V${HEIGHT}z`
          : "",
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
      <path d={bars("all")} fill={levelColor("info")} opacity={0.65} />
      <path d={bars("bad")} fill={levelColor("error")} />
    </svg>
  );
}
