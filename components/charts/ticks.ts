import { formatTime } from "@/components/time/format";
import type { TimeRange } from "@/lib/time/range";
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "@/lib/time/units";

const times = (unit: number, amounts: number[]): number[] => amounts.map((amount) => amount * unit);
const STEPS_MS = [
  ...times(1, [1, 10, 50, 200, 500]),
  ...times(SECOND_MS, [1, 2, 5, 10, 15, 30]),
  ...times(MINUTE_MS, [1, 2, 5, 10, 15, 30]),
  ...times(HOUR_MS, [1, 2, 3, 6, 12]),
  ...times(DAY_MS, [1, 2, 7, 14, 30, 90, 365, 3650]),
];
const MAX_TIME_TICKS = 7;

const offsetAt = (time: number, zone: string): number =>
  Date.parse(`${formatTime(time, zone, "full").replace(" ", "T")}Z`) - Math.trunc(time);

/** A few round times of the zone within the range. */
export function timeTicks({ from, to }: TimeRange, zone: string): number[] {
  const step = STEPS_MS.find((size) => (to - from) / size <= MAX_TIME_TICKS) ?? to - from;
  const offset = offsetAt(from, zone);
  const ticks: number[] = [];
  for (let tick = Math.ceil((from + offset) / step) * step - offset; tick <= to; tick += step) {
    // Long steps follow the wall clock across a change of daylight saving time.
    ticks.push(step > HOUR_MS ? tick + offset - offsetAt(tick, zone) : tick);
  }
  return ticks;
}

/** Round ticks that cover the values and zero. With `whole`, they are integers. */
export function valueTicks(lowest: number, highest: number, whole = false): number[] {
  const [low, high] = [Math.min(0, lowest), Math.max(0, highest)];
  const rough = Math.max((high - low || 1) / 4, whole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough)!;
  const first = Math.floor(low / step);
  const steps = Math.max(1, Math.ceil(high / step) - first);
  return Array.from({ length: steps + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}
