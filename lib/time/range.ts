import { DateTime, type DateTimeUnit } from "luxon";
import { Problem } from "@/lib/util/problem";
import { parseTime } from "./parse";

/** Epoch milliseconds; `to` is exclusive. */
export interface TimeRange {
  from: number;
  to: number;
}

export interface TimeContext {
  now: number;
  zone: string;
}

/** About the last instant that Elasticsearch's `date_nanos` can hold. */
const LATEST = Date.UTC(2262, 0, 1);
export const ALL_TIME: TimeRange = { from: 0, to: LATEST };

export const lengthOf = ({ from, to }: TimeRange): number => to - from;

/** Whether more time lies between two ranges than in them. */
export const areFarApart = (a: TimeRange, b: TimeRange): boolean =>
  Math.max(a.from - b.to, b.from - a.to) > lengthOf(a) + lengthOf(b);

/** The shortest range that covers them all. */
export const enclosingRange = (ranges: TimeRange[]): TimeRange =>
  ranges.reduce((all, { from, to }) => ({ from: Math.min(all.from, from), to: Math.max(all.to, to) }), {
    from: Infinity,
    to: -Infinity,
  });

export const widenRange = ({ from, to }: TimeRange, ms: number): TimeRange => ({
  from: Math.max(0, from - ms),
  to: to + ms,
});

const UNITS: Record<string, DateTimeUnit> = {
  s: "second",
  m: "minute",
  h: "hour",
  H: "hour",
  d: "day",
  w: "week",
  M: "month",
  y: "year",
};
const DATE_MATH = /^(now|.+\|\|)((?:[+ -]\d{1,9}[smhHdwMy]|\/[smhHdwMy])*)$/;

/** Day-and-month orders that could be read two ways (01/02) are left out on purpose. */
const PASTED_FORMATS = [
  "LLL d, yyyy @ H:mm:ss.SSS",
  "LLL d, yyyy @ H:mm:ss",
  "LLL d, yyyy H:mm:ss",
  "LLL d yyyy H:mm:ss",
  "d LLL yyyy H:mm",
  "yyyy-MM-dd H:mm",
  "yyyy/MM/dd H:mm",
  "yyyy/MM/dd",
];

function parseAbsolute(text: string, { now, zone }: TimeContext): number | undefined {
  // Ten digits as milliseconds would be in 1970, so they are seconds.
  if (/^\d{1,13}$/.test(text)) return Number(text) * (text.length === 10 ? 1000 : 1);
  const clock = /^(\d\d?):(\d\d)(?::(\d\d))?$/.exec(text);
  const [hour, minute, second] = (clock?.slice(1) ?? []).map((part) => Number(part ?? 0));
  if (clock && hour! < 24 && minute! < 60 && second! < 60) {
    return DateTime.fromMillis(now, { zone }).set({ hour, minute, second, millisecond: 0 }).toMillis();
  }
  // A plus sign that was not escaped in a URL arrives as a space.
  const logged = parseTime(text.replace(/^\[|\]$/g, "").replace(/(T[\d:.]+) (\d\d:\d\d)$/, "$1+$2"), zone);
  if (logged !== undefined) return logged;
  const candidates = [
    DateTime.fromISO(text, { zone }),
    ...PASTED_FORMATS.map((format) => DateTime.fromFormat(text, format, { zone, locale: "en" })),
  ];
  return candidates.find((time) => time.isValid)?.toMillis();
}

/** An ISO time, epoch milliseconds, a time as logs spell it, or date math. `roundUp` makes `now/d` the day's end. */
export function parseInstant(input: string, context: TimeContext, roundUp = false): number | undefined {
  const text = input.trim();
  const [, anchor, steps = ""] = DATE_MATH.exec(text) ?? [];
  const start = anchor === "now" ? context.now : parseAbsolute(anchor?.slice(0, -2) ?? text, context);
  if (start === undefined) return undefined;
  let time = DateTime.fromMillis(start, { zone: context.zone });
  for (const [, sign, amount, letter = ""] of steps.matchAll(/([+ /-])(\d*)(\w)/g)) {
    const unit = UNITS[letter]!;
    if (sign === "/") time = time.startOf(unit).plus({ [unit]: roundUp ? 1 : 0 });
    else time = time.plus({ [unit]: Number(amount) * (sign === "-" ? -1 : 1) });
  }
  return time.isValid ? Math.min(LATEST, Math.max(0, time.toMillis())) : undefined;
}

function parseEnd(name: string, text: string, context: TimeContext): number {
  const instant = parseInstant(text, context, name === "to");
  if (instant !== undefined) return instant;
  throw new Problem(
    "bad_time",
    `“${text}” is not a time for “${name}”. Use an ISO time, epoch milliseconds or date math such as now-1h.`,
  );
}

/** If `from` or `to` is left out, the range is open on that side. */
export function parseRange(from: string | undefined, to: string | undefined, context: TimeContext): TimeRange {
  const range = {
    from: from ? parseEnd("from", from, context) : ALL_TIME.from,
    to: to ? parseEnd("to", to, context) : ALL_TIME.to,
  };
  if (range.from > range.to) throw new Problem("bad_time", "The time range ends before it begins.");
  return range;
}
