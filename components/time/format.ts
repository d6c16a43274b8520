import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/lib/time/units";

const DATE_PARTS = { year: "numeric", month: "2-digit", day: "2-digit" } as const;
const TIME_PARTS = { hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" } as const;
/** Creating a formatter is slow, so each zone's is kept. */
const formatters = new Map<string, Intl.DateTimeFormat>();

function formatterFor(timeZone: string): Intl.DateTimeFormat {
  const formatter =
    formatters.get(timeZone) ?? new Intl.DateTimeFormat("en", { ...DATE_PARTS, ...TIME_PARTS, timeZone });
  formatters.set(timeZone, formatter);
  return formatter;
}

export function isKnownZone(zone: string): boolean {
  try {
    return Boolean(formatterFor(zone));
  } catch {
    return false;
  }
}

export type Instant = number | string;

/** `2026-03-29 02:30:00.123`, of which every other style is a slice. */
function fullTimestamp(time: Instant, zone: string): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return "";
  const parts = formatterFor(zone).formatToParts(date);
  const part = Object.fromEntries(parts.map(({ type, value }) => [type, value]));
  const ms = String(date.getUTCMilliseconds()).padStart(3, "0");
  return `${part.year}-${part.month}-${part.day} ${part.hour}:${part.minute}:${part.second}.${ms}`;
}

const STYLE_SLICES = {
  full: [0, 23],
  dateSeconds: [0, 19],
  dateMinutes: [0, 16],
  date: [0, 10],
  millis: [11, 23],
  seconds: [11, 19],
  minutes: [11, 16],
};

export type TimeStyle = keyof typeof STYLE_SLICES;

export function formatTime(time: Instant, zone: string, style: TimeStyle = "dateSeconds"): string {
  return fullTimestamp(time, zone).slice(...STYLE_SLICES[style]);
}

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** `Mar 29` */
function formatDay(time: Instant, zone: string): string {
  const [, month, day] = formatTime(time, zone, "date").split("-").map(Number);
  return `${MONTHS[month! - 1]} ${day}`;
}

/** An axis label, only as precise as an axis that covers `spanMs` needs. */
export function formatTick(time: number, zone: string, spanMs: number): string {
  if (spanMs > 300 * DAY_MS) return formatTime(time, zone, "date");
  if (spanMs > 5 * DAY_MS) return formatDay(time, zone);
  if (spanMs > DAY_MS) return `${formatDay(time, zone)} ${formatTime(time, zone, "minutes")}`;
  return formatTime(time, zone, spanMs > 20 * MINUTE_MS ? "minutes" : spanMs > 10_000 ? "seconds" : "millis");
}

/** `Mar 29, 10:06 – 10:10`, with the second day, the year and seconds only where they are needed. */
export function formatSpan(from: Instant, to: Instant, zone: string, now = Date.now()): string {
  const [start, end] = [fullTimestamp(from, zone), fullTimestamp(to, zone)];
  const spanMs = new Date(to).getTime() - new Date(from).getTime();
  const round = start.endsWith(":00.000") && end.endsWith(":00.000");
  const style = spanMs < 2000 ? "millis" : round || spanMs > 6 * HOUR_MS ? "minutes" : "seconds";
  const day = (time: Instant, text: string): string =>
    `${formatDay(time, zone)}${text.startsWith(fullTimestamp(now, zone).slice(0, 4)) ? "" : ` ${text.slice(0, 4)}`}, `;
  const endDay = start.slice(0, 10) === end.slice(0, 10) ? "" : day(to, end);
  return `${day(from, start)}${formatTime(from, zone, style)} – ${endDay}${formatTime(to, zone, style)}`;
}

const AGE_UNITS = Object.entries({ s: 1000, min: MINUTE_MS, h: HOUR_MS, d: DAY_MS });

/** `5 min ago` */
export function formatAge(time: Instant, now = Date.now()): string {
  const ageMs = now - new Date(time).getTime();
  const unit = AGE_UNITS.findLast(([, size]) => Math.abs(ageMs) >= size);
  if (!unit) return "just now";
  const amount = `${Math.floor(Math.abs(ageMs) / unit[1])} ${unit[0]}`;
  return ageMs < 0 ? `in ${amount}` : `${amount} ago`;
}
