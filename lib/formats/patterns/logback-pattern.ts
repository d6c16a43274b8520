import { Problem } from "@/lib/event/problem";
import { TIME_SHAPE } from "@/lib/event/times";
import { compileLayout, tokenise, type LineReader, type Token, type Variable } from "./layout";

/** Any number of `key:value` or `key=value` pairs. */
const PAIRS: Variable = {
  name: "pairs",
  loose: true,
  store(fields, text) {
    for (const pair of text.split(/(?:\||, | )(?=[\w.@-]{1,60}[:=](?!\/\/))/)) {
      const [, key = "pairs", value = pair] = /^([\w.@-]+)[:=](.*)$/s.exec(pair) ?? [];
      if (value && value !== "-") fields[key in fields ? `mdc.${key}` : key] = value;
    }
  },
};

const trimmed = (name: string, more?: Partial<Variable>): Variable => ({
  name,
  store: (fields, value) => void (value.trim() && (fields[name] = value.trim())),
  ...more,
});

const WORDS: [RegExp, Variable | null][] = [
  [/^(?:d|date)$/, { name: "time", shape: TIME_SHAPE }],
  [/^(?:p|le|level)$/, trimmed("level", { shape: " {0,4}(?:TRACE|DEBUG|INFO|WARN|ERROR|FATAL) {0,4}?" })],
  [/^(?:t|thread)$/, trimmed("thread", { loose: true })],
  [/^(?:c|lo|logger|C|class)$/, trimmed("logger", { shape: String.raw` {0,60}[^\s|]+? {0,60}?` })],
  [/^(?:L|line)$/, { name: "line", shape: String.raw`-?\d+|\?` }],
  [/^(?:M|method)$/, { name: "function" }],
  [/^(?:F|file)$/, { name: "file" }],
  [/^(?:m|msg|message)$/, { name: "msg", loose: true }],
  [/^(?:r|relative)$/, { name: "uptime_ms" }],
  [/^(?:pid|processId)$/, trimmed("pid", { shape: String.raw` {0,8}\d+` })],
  [/^(?:X|mdc|kvp)$/, PAIRS],
  [/^(?:n|ex|exception|throwable|xEx|xException|wEx|rEx|nopex)$/, null],
];

/** MDC keys under the names that the table of spellings knows. */
const MDC_NAMES = new Map([["localIp", "local_ip"]]);

function toTokens([text, word = "", argument]: RegExpExecArray): Token[] {
  if (word === "%") return ["%"];
  const key = /^(?:X|mdc)$/.test(word) ? argument?.split(":-")[0] : undefined;
  if (key) return [trimmed(MDC_NAMES.get(key) ?? key)];
  const known = WORDS.find(([names]) => names.test(word));
  if (!known) throw new Problem("bad_pattern", `${text} is not a conversion word that Spoor knows from logback.`);
  return known[1] ? [known[1]] : [];
}

/** A reader for a logback or log4j pattern. */
export function compileLogbackPattern(pattern: string): LineReader {
  const placeholder = /%(?:-?\d*(?:\.-?\d+)?)([A-Za-z]+|%)(?:\{([^}]*)\})?/g;
  return compileLayout(pattern, (text) => tokenise(text, placeholder, toTokens), { name: "extra" });
}
