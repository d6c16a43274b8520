import { ACCESS_EXTRAS } from "./access-extras";
import { accessVariable } from "./access-variables";
import { compileLayout, tokenise, type LineReader } from "./layout";

/** A reader for an nginx `log_format`. */
export function compileNginxPattern(pattern: string): LineReader {
  const tokens = (text: string) =>
    tokenise(text, /\$(?:\{(\w+)\}|(\w+))/g, (match) => [accessVariable((match[1] ?? match[2]!).toLowerCase())]);
  return compileLayout(pattern, tokens, ACCESS_EXTRAS);
}
