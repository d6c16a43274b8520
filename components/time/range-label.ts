import { formatSpan, formatTime } from "./format";

const UNIT_NAMES: Record<string, string> = {
  s: "second",
  m: "minute",
  h: "hour",
  d: "day",
  w: "week",
  M: "month",
  y: "year",
};
const NAMED: Record<string, string> = { "now/d now/d": "Today", "now-1d/d now-1d/d": "Yesterday" };

/** Parses epoch seconds or milliseconds, or an ISO time with its offset. Unlike `parseInstant`, it needs no luxon. */
export function fixedInstant(text: string): number | undefined {
  if (/^\d{1,13}$/.test(text)) return Number(text) * (text.length === 10 ? 1000 : 1);
  const time = /^\d{4}-.*T.*(Z|[+-]\d\d:\d\d)$/.test(text) ? Date.parse(text) : NaN;
  return Number.isNaN(time) ? undefined : time;
}

/** `Last 15 minutes`, `Today`, `Mar 29, 10:06 – 10:10` */
export function rangeLabel(from: string, to: string, zone: string): string {
  const [, amount, unit = ""] = (to === "now" && /^now-(\d+)([smhdwMy])$/.exec(from)) || [];
  if (amount) return amount === "1" ? `Last ${UNIT_NAMES[unit]}` : `Last ${amount} ${UNIT_NAMES[unit]}s`;
  const [start, end] = [fixedInstant(from), fixedInstant(to)];
  if (start === 0 && to === "now") return "All time";
  if (start !== undefined && end !== undefined) return formatSpan(start, end, zone);
  const word = (text: string, time: number | undefined): string => (time === undefined ? text : formatTime(time, zone));
  return NAMED[`${from} ${to}`] ?? `${word(from, start)} – ${word(to, end)}`;
}
