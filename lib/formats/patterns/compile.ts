import type { Fields } from "@/lib/event/event";
import { Problem } from "@/lib/util/problem";
import { escapeRegExp } from "@/lib/util/text";

export interface Variable {
  name: string;
  /** A pattern, with no capture groups, that every value fits. */
  shape?: string;
  /** The program pads the value to at least this many characters. */
  width?: number;
  /** The value may contain the text that follows it in the layout. */
  loose?: boolean;
  /** How a value usually looks, which shows where a loose variable before it ends. */
  usual?: string;
  /** How a loose value usually ends. */
  ending?: string;
  /** Stores the value, where that is more than setting one field. */
  store?: (fields: Fields, value: string) => void;
}

export type Token = string | Variable;
export type LineParser = (line: string) => Fields | null;

const SECTION_SEPARATOR = "^_^";

/** Takes each run of spaces whole, whatever its length. */
const looselySpaced = (text: string): string => escapeRegExp(text).replace(/ +/g, " +(?! )");

function variablePattern(
  variable: Variable,
  group: number,
  literal: Token | undefined,
  next: Variable | undefined,
  unended: string,
): string {
  // A look-ahead with a back-reference never backtracks, which keeps matching linear.
  const atomic = (pattern: string): string => `(?=(${pattern}))\\${group}`;
  const padded = variable.width ? `.{${variable.width}}` : "";
  if (variable.shape) return `(${variable.shape})`;
  if (typeof literal !== "string")
    return atomic(padded + (variable.loose && (!literal || variable.name === "msg") ? ".*" : unended));
  if (literal.startsWith('"')) return String.raw`([^"\\]*(?:\\.[^"\\]*)*)`;
  if (!variable.loose) return `(${padded}[^${escapeRegExp(literal[0]!)}]*)`;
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
  // What a value may hold where no text follows it. At the end of a domain, that includes spaces.
  const unended = separator.includes(" ") ? String.raw`[^|\s]*` : "[^|]*";
  const compile = (spell: (literal: string) => string): RegExp => {
    let group = 0;
    const parts = tokens.map((token, index) => {
      const [literal, next] = [tokens[index + 1], tokens[index + 2]];
      if (typeof token === "object") {
        const following = typeof next === "object" ? next : undefined;
        return variablePattern(token, ++group, literal, following, unended);
      }
      // A line that was cut short may lack its last quote, and one with an empty message its last space.
      if (token === '"' && !literal) return '(?:"|$)';
      return token.endsWith(" ") && !next ? `(?:${spell(token)}|${spell(token.trimEnd())}$)` : spell(token);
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
 * Compiles a program's log pattern into a reader. In the house style, `^_^` parts a line into domains, each of
 * which may have gained fields at its end, so each is matched alone. `extras` takes what trails any other layout.
 */
export function compilePattern(pattern: string, tokenise: (pattern: string) => Token[], extras: Variable): LineParser {
  if (tokenise(pattern).filter((token) => typeof token === "object").length < 2) {
    throw new Problem("bad_pattern", "The pattern needs at least two variables. Paste it as the program has it.");
  }
  const domains = pattern.split(SECTION_SEPARATOR);
  if (domains.length === 1) {
    const read = compileSection(tokenise(pattern), extras, "[ |]");
    return (line) => {
      const fields: Fields = {};
      return read(line, fields) ? fields : null;
    };
  }
  const readers = domains.map((domain, index) =>
    compileSection(tokenise(trimBars(domain)), { name: `extra${index + 1}` }, String.raw`\|`),
  );
  return (line) => {
    if (!line.includes(SECTION_SEPARATOR)) return null;
    const fields: Fields = {};
    let start = 0;
    for (let i = 0; i < readers.length; i++) {
      const last = i === readers.length - 1;
      const end = last ? line.length : line.indexOf(SECTION_SEPARATOR, start);
      if (end < 0) return null;
      const text = line.slice(start, end);
      if (!readers[i]!(last ? text.replace(/^\|/, "") : trimBars(text), fields)) return null;
      start = end + SECTION_SEPARATOR.length;
    }
    return fields;
  };
}

/** Cuts a pattern into its literal text and what `toVariable` makes of each match of `placeholder`. */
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
