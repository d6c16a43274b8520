import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/lib/time/units";
import { formatInteger } from "@/lib/util/text";

const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

type MaybeNumber = number | null | undefined;
const NONE = "–";
const isNumber = (value: MaybeNumber): value is number => typeof value === "number" && Number.isFinite(value);

/** 28,735 */
export const formatCount = (value: MaybeNumber): string => (isNumber(value) ? formatInteger(value) : NONE);
/** 28.7K, for axes and tight cells. */
export const formatCompact = (value: MaybeNumber): string => (isNumber(value) ? COMPACT.format(value) : NONE);

export const countOf = (count: number, noun: string, plural = `${noun}s`): string =>
  `${formatCount(count)} ${count === 1 ? noun : plural}`;

/** Formats a share from 0 to 1. Only exactly 0 shows as 0%, and only exactly 1 as 100%. */
export function formatPercent(share: MaybeNumber): string {
  if (!isNumber(share)) return NONE;
  if (share > 0 && share < 0.0001) return "<0.01%";
  if (share < 1 && share > 0.9999) return ">99.99%";
  const digits = share < 0.01 || share > 0.99 ? 2 : 1;
  return `${Number((share * 100).toFixed(digits))}%`;
}

/** Formats a value in the largest unit that it fills. `sizes` has the units' sizes, smallest first. */
function inUnits(value: MaybeNumber, sizes: Record<string, number>): string {
  if (!isNumber(value)) return NONE;
  const units = Object.entries(sizes);
  const [name, size] = units.findLast(([, least]) => Math.abs(value) >= least * 0.9995) ?? units[0]!;
  return `${THREE_DIGITS.format(Math.round((value / size) * 100) / 100)} ${name}`;
}

export const formatDuration = (ms: MaybeNumber): string =>
  inUnits(ms, { ms: 1, s: 1000, min: MINUTE_MS, h: HOUR_MS, d: DAY_MS });

export const formatBytes = (bytes: MaybeNumber): string =>
  inUnits(bytes, { B: 1, kB: 1e3, MB: 1e6, GB: 1e9, TB: 1e12 });
