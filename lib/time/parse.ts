import { DateTime, Info } from "luxon";
import { fullYear, splitTime, type TimeParts } from "./text";
import { DAY_MS, QUARTER_HOUR_MS } from "./units";

export type DateOrder = "dmy" | "mdy" | "ymd";

const offsets = new Map<string, number>();
let latest = { zone: "", quarter: 0, offset: 0 };

/** Zones change their offset only on a quarter of an hour, so one look-up serves many lines. */
function zoneOffsetMs(wallClock: number, zone: string): number {
  const quarter = Math.floor(wallClock / QUARTER_HOUR_MS) * QUARTER_HOUR_MS;
  if (latest.quarter === quarter && latest.zone === zone) return latest.offset;
  const key = zone + quarter;
  let offset = offsets.get(key);
  if (offset === undefined) {
    if (offsets.size > 10_000) offsets.clear();
    offset = quarter - DateTime.fromMillis(quarter, { zone: "utc" }).setZone(zone, { keepLocalTime: true }).toMillis();
    offsets.set(key, offset);
  }
  latest = { zone, quarter, offset };
  return offset;
}

function instantOf({ year, month, day, clockMs, offsetMs }: TimeParts, zone: string): number | undefined {
  if (!year || !month || !day || clockMs === undefined || month > 12 || year < 1970 || year > 2261) return undefined;
  const midnight = Date.UTC(year, month - 1, day);
  if (day > 28 && new Date(midnight).getUTCDate() !== day) return undefined;
  return Math.max(0, midnight + clockMs - (offsetMs ?? zoneOffsetMs(midnight + clockMs, zone)));
}

// The last result is cached: a line's time is parsed once to recognise it and again to use it, and neighbours often share it.
let [lastText, lastParts]: [string, TimeParts | undefined] = ["", undefined];

function partsOf(text: string): TimeParts | undefined {
  if (text !== lastText) [lastText, lastParts] = [text, text.length > 100 ? undefined : splitTime(text.trim())];
  return lastParts;
}

/** Guesses the milliseconds in one unit of an epoch number. Undefined unless some unit gives a year from 1973 to 2255. */
export function epochUnitMs(value: number): number | undefined {
  return [1000, 1, 1e-3, 1e-6].find((unit) => value * unit >= 1e11 && value * unit < 9e12);
}

/** Epoch milliseconds of a complete and unambiguous time, as logs write it. `zone` is for times that name none. */
export function parseTime(value: unknown, zone: string): number | undefined {
  if (typeof value === "number") {
    const unit = epochUnitMs(value);
    // Without the 0.001, a fraction such as .221 would be rounded down, since a double holds it as .22099.
    return unit === undefined ? undefined : Math.floor(value * unit + 0.001);
  }
  if (typeof value !== "string") return undefined;
  const parts = partsOf(value);
  if (parts) return instantOf(parts, zone);
  return /^\d{9,19}(?:\.\d+)?$/.test(value) ? parseTime(Number(value), zone) : undefined;
}

export interface CompletedTime {
  time: number;
  /** What had to be guessed: the order of day and month, the year, or the whole date. */
  guessed?: "order" | "year" | "date";
}

function inOrder([a, b, c]: [number, number, number], order: DateOrder): TimeParts {
  if (order === "ymd") return { year: c > 31 ? undefined : fullYear(a), month: b, day: c };
  return { year: fullYear(c), month: order === "dmy" ? b : a, day: order === "dmy" ? a : b };
}

/** Parses a time that lacks its year, date or hour, or whose date is ambiguous. The candidate closest to `near` wins. */
export function completeTime(text: string, zone: string, near: number, order?: DateOrder): CompletedTime | undefined {
  const parts = partsOf(text);
  if (!parts) return undefined;
  const { unordered, month, year } = parts;
  const dayOf = (time: number): TimeParts => {
    const date = new Date(time + zoneOffsetMs(near, zone));
    return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
  };
  let candidates: TimeParts[];
  if (unordered)
    candidates = (order ? [order] : (["mdy", "dmy", "ymd"] as const)).map((one) => inOrder(unordered, one));
  else if (!month) candidates = [-DAY_MS, 0, DAY_MS].map((shift) => dayOf(near + shift));
  else if (!year) candidates = [-1, 0, 1].map((shift) => ({ year: dayOf(near).year! + shift }));
  else candidates = [{ clockMs: parts.clockMs ?? 0 }];
  const times = candidates.flatMap((candidate) => instantOf({ ...parts, ...candidate }, zone) ?? []);
  // Logs are about the past, so a time after tomorrow is the last resort.
  const distance = (time: number): number => Math.abs(time - near) * (time > Date.now() + DAY_MS ? 1000 : 1);
  const [time] = times.sort((a, b) => distance(a) - distance(b));
  if (time === undefined) return undefined;
  return { time, guessed: times.length < 2 ? undefined : unordered ? "order" : month ? "year" : "date" };
}

/** Whether `parseTime` or `completeTime` accepts the text. */
export function isTimeText(text: string): boolean {
  return partsOf(text) !== undefined || parseTime(text, "utc") !== undefined;
}

export function isWholeSecond(value: unknown): boolean {
  if (typeof value === "number") return Number.isInteger(value) && epochUnitMs(value) === 1000;
  return typeof value === "string" && (partsOf(value)?.wholeSecond ?? /^\d{1,10}$/.test(value));
}

export function namesZone(value: string): boolean {
  return partsOf(value)?.offsetMs !== undefined;
}

export function isZone(zone: string): boolean {
  return Info.normalizeZone(zone).isValid;
}
