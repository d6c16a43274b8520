import { DateTime, Info } from "luxon";

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const CLOCK = String.raw`(\d\d?):(\d\d):(\d\d)(?:[.,:](\d{1,9}))? ?(Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?`;
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)[T /_]${CLOCK}$`, "i");
const DAY_FIRST = new RegExp(String.raw`^(\d\d?)[-/ ]([a-z]{3})[-/ ](\d{4})[: ]${CLOCK}$`, "i");

/** Matches, without capturing, what `readTime` reads from text. */
export const TIME_SHAPE =
  String.raw`(?:\d{4}[-/.]\d\d?[-/.]\d\d?[T /_]|\d\d?[-/ ][A-Za-z]{3}[-/ ]\d{4}[: ])` +
  String.raw`\d\d?:\d\d:\d\d(?:[.,:]\d{1,9})?(?:Z| ?[+-]\d\d:?\d\d(?!\d)|[+-]\d\d(?!\d)| (?:UTC|GMT)\b)?`;

const QUARTER_HOUR = 900_000;
const offsets = new Map<string, number>();

/** Zones change their offset only on a quarter of an hour, so one look-up serves many lines. */
function zoneOffsetMs(wallClock: number, zone: string): number {
  const quarter = Math.floor(wallClock / QUARTER_HOUR) * QUARTER_HOUR;
  const key = zone + quarter;
  let offset = offsets.get(key);
  if (offset === undefined) {
    if (offsets.size > 10_000) offsets.clear();
    offset = quarter - DateTime.fromMillis(quarter, { zone: "utc" }).setZone(zone, { keepLocalTime: true }).toMillis();
    offsets.set(key, offset);
  }
  return offset;
}

function statedOffsetMs(text: string): number {
  const match = /([+-])(\d\d):?(\d\d)?$/.exec(text);
  return match ? (match[1] === "-" ? -1 : 1) * (Number(match[2]) * 60 + Number(match[3] ?? 0)) * 60_000 : 0;
}

function fromParts(year: number, month: number, day: number, match: RegExpExecArray, zone: string): number | undefined {
  const [hour, minute, second] = [Number(match[4]), Number(match[5]), Number(match[6])];
  if (month < 1 || month > 12 || day < 1 || hour > 23 || minute > 59 || second > 60 || year < 1970) return undefined;
  if (day > 28 && new Date(Date.UTC(year, month - 1, day)).getUTCDate() !== day) return undefined;
  const millis = match[7] ? Number(match[7].slice(0, 3).padEnd(3, "0")) : 0;
  const wallClock = Date.UTC(year, month - 1, day, hour, minute, second, millis);
  return wallClock - (match[8] ? statedOffsetMs(match[8]) : zoneOffsetMs(wallClock, zone));
}

/** How many milliseconds one unit of an epoch number is, going by its size; undefined if it is no recent instant. */
export function epochUnitMs(value: number): number | undefined {
  return [1000, 1, 1e-3, 1e-6].find((unit) => value * unit >= 1e11 && value * unit < 1e13);
}

/** Epoch milliseconds of a time as logs write it. `zone` is for times that name none. */
export function readTime(value: unknown, zone: string): number | undefined {
  if (typeof value === "number") {
    const unit = epochUnitMs(value);
    // The nudge undoes binary rounding of fractions such as .221.
    return unit === undefined ? undefined : Math.floor(value * unit + 0.001);
  }
  if (typeof value !== "string" || value.length > 64) return undefined;
  let match = YEAR_FIRST.exec(value);
  if (match) return fromParts(Number(match[1]), Number(match[2]), Number(match[3]), match, zone);
  match = DAY_FIRST.exec(value);
  if (match) {
    return fromParts(Number(match[3]), MONTHS.indexOf(match[2]!.toLowerCase()) + 1, Number(match[1]), match, zone);
  }
  if (/^\d{9,19}(\.\d+)?$/.test(value)) return readTime(Number(value), zone);
  const mailStyle = /^[A-Za-z]{3}, /.test(value) ? DateTime.fromRFC2822(value) : undefined;
  return mailStyle?.isValid ? mailStyle.toMillis() : undefined;
}

export function isWholeSecond(value: unknown): boolean {
  if (typeof value === "number") return Number.isInteger(value) && epochUnitMs(value) === 1000;
  return typeof value === "string" && !/:\d\d:\d\d[.,]\d|^\d{11}|^\d+\.\d+$/.test(value);
}

export function namesZone(value: string): boolean {
  return /(?:Z|UTC|GMT|:\d\d(?:[.,]\d+)? ?[+-]\d\d(?::?\d\d)?)$/i.test(value);
}

export function isZone(zone: string): boolean {
  return Info.normalizeZone(zone).isValid;
}
