import type { Fields } from "@/lib/event/event";
import { Problem } from "@/lib/util/problem";
import { escapeRegExp } from "@/lib/util/text";

/** A placeholder in a program's log pattern, such as nginx's `$status` or logback's `%level`. */
export interface Variable {
  name: string;
  /** A regular expression, with no capture groups, that every value matches. */
  shape?: string;
  /** The program pads the value to at least this many characters. */
  width?: number;
  /** The value is free text, so it may contain the literal that follows it in the pattern. */
  freeText?: boolean;
  /** A regular expression for the usual value, which shows where a free-text variable before this one ends. */
  usual?: string;
  /** A regular expression for the usual end of a free-text value. */
  ending?: string;
  /** Stores the value, where that is more than setting one field. */
  store?: (fields: Fields, value: string) => void;
}

export type Token = string | Variable;
export type LineParser = (line: string) => Fields | null;

const SECTION_SEPARATOR = "^_^";

/** A regular expression for a literal in which each run of spaces may have any length. */
const looselySpaced = (text: string): string => escapeRegExp(text).replace(/ +/g, " +(?! )");

function variablePattern(
  variable: Variable,
  group: number,
  literal: Token | undefined,
  next: Variable | undefined,
  openEnded: string,
): string {
  // A look-ahead with a back-reference never backtracks, which keeps matching linear.
  const atomic = (pattern: string): string => `(?=(${pattern}))\\${group}`;
  const padded = variable.width ? `.{${variable.width}}` : "";
  if (variable.shape) return `(${variable.shape})`;
  if (typeof literal !== "string")
    return atomic(padded + (variable.freeText && (!literal || variable.name === "msg") ? ".*" : openEnded));
  if (literal.startsWith('"')) return String.raw`([^"\\]*(?:\\.[^"\\]*)*)`;
  if (!variable.freeText) return `(${padded}[^${escapeRegExp(literal[0]!)}]*)`;
  const stop = escapeRegExp(literal.replace(/(?<=.) +$/, ""));
  const choices = [
    variable.ending && `.*?${variable.ending}(?=${stop})`,
    next?.usual && `.*?(?=${stop}${next.usual})`,
    `${padded}.*?(?=${escapeRegExp(literal)})`,
    `.*?(?=${stop})`,
  ];
  return atomic(choices.filter(Boolean).join("|"));
}

function storeValue(fields: Fields, variable: Variable, value: string | undefined): void {
  if (value === undefined || value === "" || value === "-") return;
  if (variable.store) variable.store(fields, value);
  else fields[variable.name] = value;
}

type SectionParser = (text: string, fields: Fields) => boolean;

function compileSection(tokens: Token[], trailing: Variable, separator: string): SectionParser {
  const variables = [...tokens.filter((token) => typeof token === "object"), trailing];
  // This matches a value that no literal follows. At the end of a section, such a value may contain spaces.
  const openEnded = separator.includes(" ") ? String.raw`[^|\s]*` : "[^|]*";
  const compile = (toRegExp: (literal: string) => string): RegExp => {
    let group = 0;
    const parts = tokens.map((token, index) => {
      const [literal, next] = [tokens[index + 1], tokens[index + 2]];
      if (typeof token === "object") {
        const following = typeof next === "object" ? next : undefined;
        return variablePattern(token, ++group, literal, following, openEnded);
      }
      // A line that was cut short may lack its last quote, and one with an empty message its last space.
      if (token === '"' && !literal) return '(?:"|$)';
      return token.endsWith(" ") && !next ? `(?:${toRegExp(token)}|${toRegExp(token.trimEnd())}$)` : toRegExp(token);
    });
    return new RegExp(`^${parts.join("")}(?:${separator}(.*))?$`, "s");
  };
  const [exact, loose] = [compile(escapeRegExp), compile(looselySpaced)];
  const spaced = exact.source !== loose.source;
  return (text, fields) => {
    const match = exact.exec(text) ?? (spaced && text.includes("  ") ? loose.exec(text) : null);
    if (!match) return false;
    for (let i = 0; i < variables.length; i++) storeValue(fields, variables[i]!, match[i + 1]);
    return true;
  };
}

const trimBars = (text: string): string =>
  text.slice(text.startsWith("|") ? 1 : 0, text.endsWith("|") ? -1 : undefined);

/**
 * Compiles a program's log pattern into a parser. `^_^` splits a pattern into sections, which are matched one by one,
 * because each may have gained fields at its end. In a pattern without sections, `extras` takes any trailing text.
 */
export function compilePattern(pattern: string, tokenise: (pattern: string) => Token[], extras: Variable): LineParser {
  if (tokenise(pattern).filter((token) => typeof token === "object").length < 2) {
    throw new Problem("bad_pattern", "The pattern needs at least two variables. Paste it as the program has it.");
  }
  const sections = pattern.split(SECTION_SEPARATOR);
  if (sections.length === 1) {
    const parse = compileSection(tokenise(pattern), extras, "[ |]");
    return (line) => {
      const fields: Fields = {};
      return parse(line, fields) ? fields : null;
    };
  }
  const parsers = sections.map((section, index) =>
    compileSection(tokenise(trimBars(section)), { name: `extra${index + 1}` }, String.raw`\|`),
  );
  return (line) => {
    if (!line.includes(SECTION_SEPARATOR)) return null;
    const fields: Fields = {};
    let start = 0;
    for (let i = 0; i < parsers.length; i++) {
      const last = i === parsers.length - 1;
      const end = last ? line.length : line.indexOf(SECTION_SEPARATOR, start);
      if (end < 0) return null;
      const text = line.slice(start, end);
      if (!parsers[i]!(last ? text.replace(/^\|/, "") : trimBars(text), fields)) return null;
      start = end + SECTION_SEPARATOR.length;
    }
    return fields;
  };
}

/** Splits a pattern into its literal text and the tokens that `toTokens` makes of each match of `placeholder`. */
export function tokenise(pattern: string, placeholder: RegExp, toTokens: (match: RegExpExecArray) => Token[]): Token[] {
  const tokens: Token[] = [];
  const push = (token: Token): void => {
    if (typeof token === "string" && typeof tokens.at(-1) === "string")
      tokens.push(`${tokens.pop() as string}${token}`);
    else if (token !== "") tokens.push(token);
  };
  let end = 0;
  for (const match of pattern.matchAll(placeholder)) {
    push(pattern.slice(end, match.index));
    toTokens(match).forEach(push);
    end = match.index + match[0].length;
  }
  push(pattern.slice(end));
  return tokens;
}
