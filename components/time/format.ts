const formats = new Map<string, Intl.DateTimeFormat>();

function formatterFor(timeZone: string): Intl.DateTimeFormat {
  let format = formats.get(timeZone);
  if (!format) {
    const digits = "2-digit";
    const parts = {
      year: "numeric",
      month: digits,
      day: digits,
      hour: digits,
      minute: digits,
      second: digits,
    } as const;
    formats.set(timeZone, (format = new Intl.DateTimeFormat("en", { ...parts, hourCycle: "h23", timeZone })));
  }
  return format;
}

export function isKnownZone(zone: string): boolean {
  try {
    return Boolean(formatterFor(zone));
  } catch {
    return false;
  }
}

export type Instant = number | string;

/** `2026-03-29 02:30:00.123`, which the other forms are cut from. */
function fullTimestamp(time: Instant, zone: string): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return "";
  const part = Object.fromEntries(
    formatterFor(zone)
      .formatToParts(date)
      .map(({ type, value }) => [type, value]),
  );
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
export function formatDay(time: Instant, zone: string): string {
  const [, month, day] = formatTime(time, zone, "date").split("-").map(Number);
  return `${MONTHS[month! - 1]} ${day}`;
}

/** As much of a time as an axis that covers `spanMs` needs. */
export function formatTick(time: number, zone: string, spanMs: number): string {
  if (spanMs > 300 * 86_400_000) return formatTime(time, zone, "date");
  if (spanMs > 5 * 86_400_000) return formatDay(time, zone);
  if (spanMs > 86_400_000) return `${formatDay(time, zone)} ${formatTime(time, zone, "minutes")}`;
  return formatTime(time, zone, spanMs > 20 * 60_000 ? "minutes" : spanMs > 10_000 ? "seconds" : "millis");
}

/** `Mar 29, 10:06 – 10:10`, with the second day, the year and seconds only where they tell something. */
export function formatSpan(from: Instant, to: Instant, zone: string, now = Date.now()): string {
  const [start, end] = [fullTimestamp(from, zone), fullTimestamp(to, zone)];
  const spanMs = new Date(to).getTime() - new Date(from).getTime();
  const round = start.endsWith(":00.000") && end.endsWith(":00.000");
  const style = spanMs < 2000 ? "millis" : round || spanMs > 6 * 3_600_000 ? "minutes" : "seconds";
  const day = (time: Instant, text: string): string =>
    `${formatDay(time, zone)}${text.startsWith(fullTimestamp(now, zone).slice(0, 4)) ? "" : ` ${text.slice(0, 4)}`}, `;
  const endDay = start.slice(0, 10) === end.slice(0, 10) ? "" : day(to, end);
  return `${day(from, start)}${formatTime(from, zone, style)} – ${endDay}${formatTime(to, zone, style)}`;
}

const AGE_UNITS: [string, number][] = [
  ["s", 1000],
  ["min", 60_000],
  ["h", 3_600_000],
  ["d", 86_400_000],
];

/** `5 min ago` */
export function formatAge(time: Instant, now = Date.now()): string {
  const ageMs = now - new Date(time).getTime();
  const unit = AGE_UNITS.findLast(([, size]) => Math.abs(ageMs) >= size);
  if (!unit) return "just now";
  const amount = `${Math.floor(Math.abs(ageMs) / unit[1])} ${unit[0]}`;
  return ageMs < 0 ? `in ${amount}` : `${amount} ago`;
}
