import type { Fields } from "@/lib/event/event";
import type { Format } from "../format";
import { setOnce } from "../extract/pairs";

const PAIR = /([\w.@/-]{1,100})=(?:"([^"\\]*(?:\\.[^"\\]*)*)"|(\S*(?:(?<=\[redacted) \S+){0,20}))(?:\s+|$)/y;
const LOG_KEYS = ["time", "ts", "t", "timestamp", "level", "lvl", "at", "msg", "message"];

function unquoted(text: string): string {
  if (!text.includes("\\")) return text;
  try {
    return JSON.parse(`"${text}"`) as string;
  } catch {
    return text;
  }
}

/** A line of nothing but `key=value` pairs. */
export const logfmt: Format = {
  name: "logfmt",
  weak: true,
  parse(line) {
    const fields: Fields = {};
    let pairs = 0;
    for (PAIR.lastIndex = 0; PAIR.lastIndex < line.length; pairs++) {
      const match = PAIR.exec(line);
      if (!match) return null;
      setOnce(fields, match[1]!, match[3] ?? unquoted(match[2]!));
    }
    // A few pairs could be part of a message, so they count only with a key that is typical of a log line.
    if (pairs < 2 || (pairs < 4 && !LOG_KEYS.some((key) => key in fields))) return null;
    setOnce(fields, "time", fields.t);
    return fields;
  },
};
