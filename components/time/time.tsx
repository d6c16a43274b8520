import clsx from "clsx";
import { formatAge, formatTime, type Instant, type TimeStyle } from "./format";
import { useZone } from "./zone";

function tooltipOf(time: Instant, zone: string): string {
  const date = new Date(time);
  return [`${formatTime(time, zone, "full")} ${zone}`, date.toISOString(), date.getTime(), formatAge(time)].join("\n");
}

interface TimeProps {
  value: Instant;
  /** `age` reads as `5 min ago`. */
  style?: TimeStyle | "age";
  className?: string;
}

/** A time in the page's zone. Its tooltip has the full time, UTC, epoch milliseconds and the age. */
export function Time({ value, style = "dateSeconds", className }: TimeProps) {
  const zone = useZone();
  return (
    <time
      onMouseEnter={({ currentTarget }) => (currentTarget.title = tooltipOf(value, zone))}
      className={clsx("whitespace-nowrap", style !== "age" && "font-mono text-xs", className)}
    >
      {style === "age" ? formatAge(value) : formatTime(value, zone, style)}
    </time>
  );
}
