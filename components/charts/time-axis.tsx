import clsx from "clsx";
import { formatTick } from "@/components/time/format";
import type { TimeRange } from "@/lib/time/range";
import { fractionOf, cssPercent } from "./model";
import { timeTicks } from "./ticks";

/** The time labels under a chart. `indent` is the distance in pixels to the plot's left edge. */
export function TimeAxis({ range, zone, indent }: { range: TimeRange; zone: string; indent?: number }) {
  const ticks = timeTicks(range, zone).filter((tick) => Math.abs(fractionOf(tick, range) - 0.5) < 0.46);
  return (
    <div aria-hidden className="@container relative h-5 text-2xs text-faint" style={{ marginLeft: indent }}>
      {ticks.map((tick, i) => (
        <span
          key={tick}
          className={clsx(
            "absolute top-1 -translate-x-1/2 whitespace-nowrap tabular-nums",
            i % 2 === 1 && ticks.length > 3 && "@max-md:hidden",
          )}
          style={{ left: cssPercent(fractionOf(tick, range)) }}
        >
          {formatTick(tick, zone, range.to - range.from)}
        </span>
      ))}
    </div>
  );
}
