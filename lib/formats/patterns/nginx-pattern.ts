import { ACCESS_EXTRAS } from "./access-extras";
import { accessVariable } from "./access-variables";
import { compilePattern, tokenise, type LineParser } from "./compile";

/** Extracts the pattern from a whole `log_format name '...' '...';` directive, or from its quoted strings alone. */
function patternIn(pasted: string): string {
  const strings = pasted.trim().replace(/^log_format\s+\S+\s+(?:escape=\w+\s+)?/, "");
  if (strings === pasted.trim() && !strings.startsWith("'")) return strings;
  const parts = [...strings.matchAll(/'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|#.*|([^\s;]+)/g)];
  const joined = parts.map(([, single, double, bare]) => single ?? double ?? bare ?? "").join("");
  return joined.replace(/\\(["'\\t])/g, (_, char: string) => (char === "t" ? "\t" : char));
}

/** Compiles an nginx `log_format`. */
export function compileNginxPattern(pattern: string): LineParser {
  const tokens = (text: string) =>
    tokenise(text, /\$(?:\{(\w+)\}|(\w+))/g, (match) => [accessVariable((match[1] ?? match[2]!).toLowerCase())]);
  return compilePattern(patternIn(pattern), tokens, ACCESS_EXTRAS);
}
