import { DateTime, Info } from "luxon";
import { fullYear, splitTime, type TimeParts } from "./text";

export type DateOrder = "dmy" | "mdy" | "ymd";

const QUARTER_HOUR = 900_000;
const DAY = 86_400_000;
const offsets = new Map<string, number>();
let latest = { zone: "", quarter: 0, offset: 0 };

/** Zones change their offset only on a quarter of an hour, so one look-up serves many lines. */
function zoneOffsetMs(wallClock: number, zone: string): number {
  const quarter = Math.floor(wallClock / QUARTER_HOUR) * QUARTER_HOUR;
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

// Each time is read twice, to find it and to use it, and neighbouring lines often share one.
let [lastText, lastParts]: [string, TimeParts | undefined] = ["", undefined];

function partsOf(text: string): TimeParts | undefined {
  if (text !== lastText) [lastText, lastParts] = [text, text.length > 100 ? undefined : splitTime(text.trim())];
  return lastParts;
}

/** How many milliseconds one unit of an epoch number is, going by its size; undefined if it is no recent instant. */
export function epochUnitMs(value: number): number | undefined {
  return [1000, 1, 1e-3, 1e-6].find((unit) => value * unit >= 1e11 && value * unit < 9e12);
}

/** Epoch milliseconds of a time as logs write it, if it is whole and plain. `zone` is for times that name none. */
export function parseTime(value: unknown, zone: string): number | undefined {
  if (typeof value === "number") {
    const unit = epochUnitMs(value);
    // The nudge undoes binary rounding of fractions such as .221.
    return unit === undefined ? undefined : Math.floor(value * unit + 0.001);
  }
  if (typeof value !== "string") return undefined;
  const parts = partsOf(value);
  if (parts) return instantOf(parts, zone);
  return /^\d{9,19}(?:\.\d+)?$/.test(value) ? parseTime(Number(value), zone) : undefined;
}

export interface CompletedTime {
  time: number;
  /** What the text did not settle. */
  guessed?: "order" | "year" | "date";
}

function inOrder([a, b, c]: [number, number, number], order: DateOrder): TimeParts {
  if (order === "ymd") return { year: c > 31 ? undefined : fullYear(a), month: b, day: c };
  return { year: fullYear(c), month: order === "dmy" ? b : a, day: order === "dmy" ? a : b };
}

/** Reads a time that lacks its year, date or hour, or whose date could be meant two ways, as close to `near` as it can be. */
export function completeTime(text: string, zone: string, near: number, order?: DateOrder): CompletedTime | undefined {
  const parts = partsOf(text);
  if (!parts) return undefined;
  const { unordered, month, year } = parts;
  const dayOf = (time: number): TimeParts => {
    const date = new Date(time + zoneOffsetMs(near, zone));
    return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
  };
  let readings: TimeParts[];
  if (unordered) readings = (order ? [order] : (["mdy", "dmy", "ymd"] as const)).map((one) => inOrder(unordered, one));
  else if (!month) readings = [-DAY, 0, DAY].map((shift) => dayOf(near + shift));
  else if (!year) readings = [-1, 0, 1].map((shift) => ({ year: dayOf(near).year! + shift }));
  else readings = [{ clockMs: parts.clockMs ?? 0 }];
  const times = readings.flatMap((reading) => instantOf({ ...parts, ...reading }, zone) ?? []);
  // Logs are about the past, so a reading after tomorrow is the last resort.
  const distance = (time: number): number => Math.abs(time - near) * (time > Date.now() + DAY ? 1000 : 1);
  const [time] = times.sort((a, b) => distance(a) - distance(b));
  if (time === undefined) return undefined;
  return { time, guessed: times.length < 2 ? undefined : unordered ? "order" : month ? "year" : "date" };
}

/** Whether `parseTime` or `completeTime` can make something of the text. */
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
