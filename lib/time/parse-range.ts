// Parses the times that people type or paste, date math included.
import { DateTime, type DateTimeUnit } from "luxon";
import { Problem } from "@/lib/util/problem";
import { parseTime } from "./parse";
import { ALL_TIME, type TimeRange } from "./range";

export interface TimeContext {
  now: number;
  zone: string;
}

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
  return time.isValid ? Math.min(ALL_TIME.to, Math.max(0, time.toMillis())) : undefined;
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
