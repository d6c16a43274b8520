import { Problem } from "@/lib/util/problem";
import { monthAbbreviation, PARTIAL_TIME_SHAPE, TIME_SHAPE } from "@/lib/time/text";
import { escapeRegExp } from "@/lib/util/text";
import type { Variable } from "./compile";

const WORD = String.raw`[^\s\d,:/|-]{2,12}`;
const ZONE = String.raw`Z|[+-]\d\d(?::?\d\d)?|[A-Z]{3,4}`;

/** What a run of one letter in a Java date pattern stands for, and the regular expression that matches it. */
function partOf(letters: string): [part: string, shape: string] {
  const digits = letters.length === 1 ? String.raw`\d\d?` : String.raw`\d\d`;
  const parts: Record<string, [string, string]> = {
    y: ["year", letters.length === 2 ? digits : String.raw`\d{4}`],
    M: letters.length > 2 ? ["name", WORD] : ["month", digits],
    d: ["day", digits],
    H: ["hour", digits],
    h: ["hour", digits],
    m: ["minute", digits],
    s: ["second", digits],
    S: ["fraction", String.raw`\d{1,9}`],
    a: ["half", "[AP]M"],
    E: ["weekday", WORD],
    X: ["zone", ZONE],
  };
  const part = parts[letters[0]!.replace(/[Yu]/, "y").replace(/[Zzx]/, "X").replace("n", "S")];
  if (!part) throw new Problem("bad_pattern", `${letters} is not a part of a date pattern that Spoor knows.`);
  return part;
}

/** Rewrites the parts of a time in an unambiguous form that `parseTime` or `completeTime` accepts. */
function formatTime(parts: Record<string, string | undefined>): string {
  const { year, month, name, day, hour, minute, second = "00", fraction, half, zone } = parts;
  const time = [`${hour}:${minute}:${second}${fraction ? `.${fraction}` : ""}`, half, zone].filter(Boolean).join(" ");
  if (!day) return time;
  if (!year) return `${name ?? monthAbbreviation(Number(month))} ${day} ${time}`;
  const fullYear = year.padStart(4, "20");
  return name ? `${day} ${name} ${fullYear} ${time}` : `${fullYear}-${month}-${day} ${time}`;
}

/** A variable for a time in a Java date pattern. The pattern settles what the text may not, such as day or month. */
export function timeVariable(name: string, pattern: string | undefined): Variable {
  const anyTime = { name, shape: `${TIME_SHAPE}|${PARTIAL_TIME_SHAPE}` };
  // No rewriting is needed without a pattern, with a named one such as ISO8601, or with year-month-day.
  if (!pattern || /^[A-Z][A-Z\d_]{3,}$|^yyyy(\W)MM\1dd(?:\W|'T'|_)HH:mm:ss/.test(pattern)) {
    return /^UNIX/.test(pattern ?? "") ? { name, shape: String.raw`\d{10,13}` } : anyTime;
  }
  const source = pattern.replace(/'([^']*)'|([A-Za-z])\2*|./g, (text, quoted?: string, letter?: string) => {
    if (!letter) return escapeRegExp(quoted ?? text);
    const [part, shape] = partOf(text);
    return `(?<${part}>${shape})`;
  });
  const exact = new RegExp(`^${source}$`);
  return {
    name,
    shape: source.replace(/\(\?<\w+>/g, "(?:"),
    store: (fields, value) => void (fields[name] = formatTime(exact.exec(value)!.groups!)),
  };
}
