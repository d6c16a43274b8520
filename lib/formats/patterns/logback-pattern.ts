import { Problem } from "@/lib/util/problem";
import { timeVariable } from "./date-pattern";
import { compilePattern, tokenise, type LineParser, type Token, type Variable } from "./compile";

/** Any number of `key:value` or `key=value` pairs. */
const PAIRS: Variable = {
  name: "pairs",
  freeText: true,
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

/** Words that map to null write nothing on a record's first line. */
const CONVERSION_WORDS: [RegExp, Variable | null][] = [
  [/^(?:p|le|level)$/, trimmed("level", { shape: "TRACE|DEBUG|INFO|WARN|ERROR|FATAL" })],
  [/^(?:t|tn|thread|threadName)$/, trimmed("thread", { freeText: true })],
  [/^(?:c|lo|logger|C|class)$/, trimmed("logger")],
  [/^(?:L|line)$/, { name: "line", shape: String.raw`-?\d+|\?` }],
  [/^(?:M|method)$/, { name: "function" }],
  [/^(?:F|file)$/, { name: "file" }],
  [/^(?:m|msg|message)$/, { name: "msg", freeText: true }],
  [/^(?:x|NDC|marker|cn|contextName|l|location|T|tid|threadId|sn)$/, trimmed("context")],
  [/^(?:r|relative)$/, { name: "uptime_ms" }],
  [/^(?:pid|processId)$/, trimmed("pid", { shape: String.raw`\d+` })],
  [/^(?:X|mdc|kvp)$/, PAIRS],
  [/^(?:n|ex|exception|throwable|xEx|xException|wEx|rEx|nopex|xThrowable|rootException)$/, null],
];

/** `%-5level` pads on the right and `%5level` on the left. */
function padded(variable: Variable, modifier: string): Variable {
  const width = Math.abs(parseInt(modifier)) || undefined;
  if (!width || !variable.shape) return { ...trimmed(variable.name), ...variable, width };
  const [shape, spaces] = [`(?:${variable.shape})`, ` {0,${width}}`];
  const right = `(?:(?=.{${width}}(?<= ))(?=\\S)(?=${shape}).{${width}}|${shape})`;
  return { ...trimmed(variable.name), shape: modifier.startsWith("-") ? right : spaces + shape };
}

function toTokens([text, modifier = "", word = "", argument]: RegExpExecArray): Token[] {
  if (word === "%") return ["%"];
  if (/^(?:d|date)$/.test(word))
    return [timeVariable("time", argument?.replace(/^"(.*)".*$|, ?[A-Z]\w+(?:\/\w+)?$/, "$1"))];
  const key = /^(?:X|mdc)$/.test(word) ? argument?.split(":-")[0] : undefined;
  // `local_ip` is an alias of the host, and `localIp` is not.
  if (key) return [padded(trimmed(key === "localIp" ? "local_ip" : key), modifier)];
  const known = CONVERSION_WORDS.find(([names]) => names.test(word));
  if (!known) throw new Problem("bad_pattern", `${text} is not a conversion word that Spoor knows from logback.`);
  return known[1] ? [padded(known[1], modifier)] : [];
}

const COLOURED =
  /%(?:clr|highlight|(?:bold)?(?:[Bb]lack|[Rr]ed|[Gg]reen|[Yy]ellow|[Bb]lue|[Mm]agenta|[Cc]yan|[Ww]hite|[Gg]ray))\(((?:[^()\\]|\\.)*)\)(?:\{\w+\})?/g;

/** Drops colours, which are removed from lines before parsing, and replaces `${properties}` by their defaults. */
function simplifyPattern(pasted: string): string {
  let pattern = (/<pattern>(.*)<\/pattern>/is.exec(pasted)?.[1] ?? pasted)
    .trim()
    .replace(/\$\{PID(?::- ?)?\}/g, "%pid");
  pattern = pattern.replace(/\$\{[\w.-]+:-?((?:[^{}]|\{[^{}]*\})*)\}/g, "$1").replace(/\$\{([\w.-]+)\}/g, "%X{$1}");
  return pattern
    .replace(COLOURED, "$1")
    .replace(/\\([()])/g, "$1")
    .replaceAll("\\t", "\t");
}

/** Compiles a logback or log4j pattern. */
export function compileLogbackPattern(pattern: string): LineParser {
  const placeholder = /%(-?\d*(?:\.-?\d+)?)([A-Za-z]+|%)(?:\{([^}]*)\})?(?:\{[^}]*\})*/g;
  return compilePattern(simplifyPattern(pattern), (text) => tokenise(text, placeholder, toTokens), { name: "extra" });
}
