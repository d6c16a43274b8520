import type { Fields } from "@/lib/event/event";
import { extractBracket } from "../extract/brackets";
import type { Format } from "../format";
import { looksLikeId } from "../extract/ids";
import { extractFields, setOnce } from "../extract/pairs";

const LEVEL = "LOG|ERROR|WARN|DEBUG|VERBOSE|FATAL";
/** Nest 7 and earlier wrote no level, only three spaces. */
const LINE = new RegExp(
  String.raw`^\[([^\]]{1,60})\] (\d{1,10}) {1,8}(?:- )?(\d[^[]{12,40}?)(?: {1,6}(${LEVEL})(?: |$)| {3}(?=\[))(.*)$`,
  "s",
);
const BRACKET = /^\[([^\]\n]{1,120})\](?::? - |:? |$)/;
/** The time since the logger's last line. It is dropped, because it is not the duration of anything. */
const SINCE_LAST = / \+\d{1,10}ms$/;

const DATE = /(\d{1,4})([-/.]) ?(\d\d?)[-/.] ?(\d{1,4})/;
const TIME_OF_DAY = /(\d\d?)(?:[:.]| h )(\d\d)(?:[:.]| min )(\d\d)/;
const AFTERNOON = /p\.? ?m|오후|下午|μ\.μ/i;
const MORNING = /a\.? ?m|오전|上午|π\.μ/i;

/** Nest writes the time in the machine's locale. This rewrites it in a form that the time parser accepts. */
function standardTime(written: string): string | undefined {
  const timeFirst = /^\d\d?:/.test(written);
  const [date, first, mark, middle, last] = DATE.exec(written) ?? [];
  const [, hour, minute, second] = (date && TIME_OF_DAY.exec(timeFirst ? written : written.slice(date.length))) || [];
  if (!hour) return undefined;
  const half = AFTERNOON.test(written) ? " PM" : MORNING.test(written) ? " AM" : "";
  // The locales that put the day first and use a 12-hour clock write `am` and `pm` in small letters.
  const american = last!.length === 4 && mark === "/" && Number(first) <= 12 && /[AP]M$/.test(written);
  const parts = american ? [last, first, middle] : [first, middle, last];
  return `${parts.join(mark)} ${hour}:${minute}:${second}${half}`;
}

/** Stores `[Context]` and any bracketed ids beside it. Returns the message, which loses the ids. */
function extractContext(text: string, fields: Fields): string {
  const first = BRACKET.exec(text);
  if (!first) return text;
  const rest = text.slice(first[0].length);
  if (extractBracket(first[1]!, fields, true)) {
    setOnce(fields, "context", BRACKET.exec(rest)?.[1]);
    return rest;
  }
  fields.context = first[1]!;
  const second = BRACKET.exec(rest);
  if (second && extractBracket(second[1]!, fields, true)) return rest.slice(second[0].length);
  const word = /^[\w-]+/.exec(rest)?.[0];
  if (word && looksLikeId(word)) fields.requestId = word;
  return text;
}

/** Nest's `ConsoleLogger`: `[Nest] 7  - 03/14/2026, 9:26:53 AM     LOG [CartModule] ready +3ms`. */
export const nest: Format = {
  name: "nest",
  multiline: true,
  parse(line) {
    const match = line.startsWith("[") ? LINE.exec(line) : null;
    const time = match && (match[4] || match[1] === "Nest") ? standardTime(match[3]!) : undefined;
    if (!match || !time) return null;
    const [, prefix, pid, , level, text] = match;
    const fields: Fields = { time, pid: pid! };
    setOnce(fields, "level", level);
    if (prefix !== "Nest") fields.prefix = prefix!;
    fields.msg = extractContext(text!.replace(SINCE_LAST, ""), fields);
    extractFields(fields, fields.msg);
    return fields;
  },
  continue(fields, lines) {
    fields.msg = `${String(fields.msg)}\n${lines}`.trimEnd().replace(SINCE_LAST, "");
  },
};
