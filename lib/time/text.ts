// Splits a time's text into its parts, which parse.ts turns into an instant.

/** A time as it is written. What the text leaves out is absent. */
export interface TimeParts {
  year?: number;
  month?: number;
  day?: number;
  /** The time of day, in milliseconds since midnight. */
  clockMs?: number;
  offsetMs?: number;
  wholeSecond?: boolean;
  /** The three numbers, in written order, of an ambiguous date such as 01/02/2026. */
  unordered?: [number, number, number];
}

/** Unambiguous abbreviations. CST, IST and BST each name several zones, so the configured zone is used for them. */
// prettier-ignore
const ZONE_HOURS: Record<string, number> = {
  Z: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, CET: 1, CEST: 2, MEZ: 1, MESZ: 2, EET: 2, EEST: 3, MSK: 3, SGT: 8, HKT: 8,
  JST: 9, KST: 9, AEST: 10, AEDT: 11, EST: -5, EDT: -4, MST: -7, MDT: -6, PST: -8, PDT: -7,
};
const ZONE_NAMES = `${Object.keys(ZONE_HOURS).join("|")}|CST|CDT|IST|BST`;

const LETTERS = "A-Za-zÀ-ÿ";
const WEEKDAY = String.raw`(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6},? )?`;
const MONTH = String.raw`(?<name>[${LETTERS}]{3,10})\.?`;
const ZONE = String.raw`(?<zone> ?(?:UTC|GMT)[+-]\d\d?(?::?\d\d)?| ?[+-]\d\d:?\d\d(?!\d)|[+-]\d\d(?![\d-])| ?(?:${ZONE_NAMES})\b)?`;
const FRACTION = String.raw`(?:[.,:](?<fraction>\d{1,9}))?`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)${FRACTION})?(?:[ \u202f]?(?<half>[AP]M\b|[ap]m\b|[ap]\.m\.))?${ZONE}`;

const DATED = [
  String.raw`(?<year>\d{4})[-/.年](?<month>\d\d?)[-/.月](?<day>\d\d?)日?(?:[T/_:-]|,? {1,2}| - )${CLOCK}`,
  String.raw`${WEEKDAY}(?<day>\d\d?)\.?[-/ ]${MONTH}[-/ ](?<year>\d{4}|\d\d)(?::|,? )${CLOCK}`,
  String.raw`(?<year>\d{4})[- ]${MONTH}[- ](?<day>\d\d?) ${CLOCK}`,
  String.raw`${WEEKDAY}${MONTH} {1,2}(?<day>\d\d?),? (?<year>\d{4}),? (?:[@-] |at )?${CLOCK}(?: \([A-Za-z ]{1,40} Time\))?`,
  String.raw`${WEEKDAY}${MONTH} {1,2}(?<day>\d\d?) ${CLOCK}(?: (?<year>(?:19|20)\d\d)\b)?`,
  String.raw`(?<first>\d\d?)(?<mark>[-/.])(?<middle>\d\d?)[-/.](?<last>\d{4}|\d\d)(?:[T:]|,? | - )${CLOCK}`,
  String.raw`(?<year>20\d\d)(?<month>\d\d)(?<day>\d\d)[T _-](?<hour>\d\d):?(?<minute>\d\d):?(?<second>\d\d)${FRACTION}${ZONE}`,
];
const PARTIAL = [String.raw`(?<year>\d{4})[-/](?<month>\d\d)[-/](?<day>\d\d)`, String.raw`(?=\d\d?:\d\d:\d\d)${CLOCK}`];

const shapeOf = (patterns: string[]): string => `(?:${patterns.join("|").replace(/\(\?<\w+>/g, "(?:")})`;

/** Matches, without capturing, a date with a time of day. */
export const TIME_SHAPE = shapeOf(DATED);
/** Matches a date alone or a time of day alone. */
export const PARTIAL_TIME_SHAPE = shapeOf(PARTIAL);

const PATTERNS = [...DATED, ...PARTIAL].map((pattern) => new RegExp(`^${pattern}$`));

const ENGLISH_MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
/** `Jan` for 1. */
export const monthAbbreviation = (month: number): string =>
  "JanFebMarAprMayJunJulAugSepOctNovDec".slice(month * 3 - 3, month * 3);
let foreignMonths: string[] | undefined;

/** Java and Tomcat name months in the machine's language. */
function monthOf(written: string): number {
  const name = written.toLowerCase();
  const english = ENGLISH_MONTHS.findIndex((month) => month.startsWith(name));
  if (english >= 0) return english + 1;
  foreignMonths ??= ["de", "fr", "es", "it", "pt", "nl"].flatMap((locale) => {
    const { format } = new Intl.DateTimeFormat(locale, { month: "long", timeZone: "UTC" });
    return ENGLISH_MONTHS.map((_, month) => format(Date.UTC(2000, month)).toLowerCase());
  });
  return (foreignMonths.findIndex((month) => month.startsWith(name)) % 12) + 1;
}

function offsetOf(zone: string): number | undefined {
  const [, sign, hours, minutes = 0] = /([+-])(\d\d?):?(\d\d)?$/.exec(zone) ?? [];
  if (sign) return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  const known = ZONE_HOURS[zone.trim()];
  return known === undefined ? undefined : known * 3_600_000;
}

function clockOf({ hour, minute, second = "0", fraction = "", half }: Record<string, string | undefined>): number {
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 60) return NaN;
  return ((hours * 60 + Number(minute)) * 60 + Number(second)) * 1000 + Number(fraction.slice(0, 3).padEnd(3, "0"));
}

export const fullYear = (year: number): number => (year < 70 ? 2000 + year : year < 100 ? 1900 + year : year);

const ISO_TIME = /^20\d\d-(?!00)\d\d-\d\d[T /](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:[.,]\d{3})?Z?$/;

/** Most times are in ISO form, where reading digits by position is ten times quicker than a pattern with named groups. */
function splitIsoTime(text: string): TimeParts {
  const digit = (at: number): number => text.charCodeAt(at) - 48;
  const pair = (at: number): number => digit(at) * 10 + digit(at + 1);
  const wholeSecond = text.length < 23;
  return {
    year: 2000 + pair(2),
    month: pair(5),
    day: pair(8),
    clockMs: ((pair(11) * 60 + pair(14)) * 60 + pair(17)) * 1000 + (wholeSecond ? 0 : pair(20) * 10 + digit(22)),
    offsetMs: text.endsWith("Z") ? 0 : undefined,
    wholeSecond,
  };
}

export function splitTime(text: string): TimeParts | undefined {
  if (ISO_TIME.test(text)) return splitIsoTime(text);
  let groups: Record<string, string | undefined> | undefined;
  for (const pattern of PATTERNS) if ((groups = pattern.exec(text)?.groups)) break;
  if (!groups) return undefined;
  const { year, month, name, day, first, middle, last, mark, hour, zone } = groups;
  const parts: TimeParts = {
    year: year ? fullYear(Number(year)) : undefined,
    month: name ? monthOf(name) : month ? Number(month) : undefined,
    day: day ? Number(day) : undefined,
    clockMs: hour ? clockOf(groups) : undefined,
    offsetMs: zone ? offsetOf(zone) : undefined,
    wholeSecond: !groups.fraction,
  };
  if (parts.month === 0 || Number.isNaN(parts.clockMs)) return undefined;
  if (!first) return parts;
  const [a, b, c] = [Number(first), Number(middle), Number(last)];
  const dayFirst = mark === "." || (last!.length === 4 && (a > 12 || a === b));
  if (dayFirst) return { ...parts, year: fullYear(c), month: b, day: a };
  return last!.length === 4 && b > 12 ? { ...parts, year: c, month: a, day: b } : { ...parts, unordered: [a, b, c] };
}
