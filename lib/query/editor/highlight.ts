import { splitWords, UNSPACED } from "@/lib/event/words";
import { coreFieldNamed } from "../field-names";
import { tryParseQuery } from "../syntax/parse";
import type { MatchNode, QueryNode } from "../syntax/tree";

/** Splits a field's text at the query's matches. The pieces at odd indices are the matches. */
export type Highlighter = (text: string, field?: string) => string[];

const LETTER = String.raw`[\p{L}\p{N}\p{M}]`;
const GAP = String.raw`[^\p{L}\p{N}\p{M}]*`;
const unspaced = new RegExp(UNSPACED);
const WORD_START = `(?:(?<!${LETTER})|(?<=${UNSPACED}))`;
const WORD_END = `(?:(?!${LETTER})|(?=${UNSPACED}))`;

/** The terms that are not negated. */
function positiveTerms(node: QueryNode, positive = true): MatchNode[] {
  if (node.type === "not") return positiveTerms(node.child, !positive);
  if (node.type === "and" || node.type === "or")
    return node.children.flatMap((child) => positiveTerms(child, positive));
  return node.type === "match" && positive ? [node] : [];
}

/** A regular expression for each literal part of a term. Wildcards are left out, so that none can backtrack. */
function regexSourcesOf({ parts }: MatchNode): string[] {
  return parts.flatMap((part, index) => {
    const words = splitWords(part);
    if (!words.length) return [];
    const startsWord = index === 0 && !unspaced.test(words[0]!);
    const endsWord = index === parts.length - 1 && !unspaced.test(words.at(-1)!);
    return (startsWord ? WORD_START : "") + words.join(GAP) + (endsWord ? WORD_END : "");
  });
}

const canonicalName = (name: string): string => coreFieldNamed(name) ?? name.toLowerCase();

export function highlighterFor(query: string): Highlighter {
  const terms = positiveTerms(tryParseQuery(query) ?? { type: "all" });
  const byField = new Map<string, RegExp | undefined>();
  return (text, field = "") => {
    if (!byField.has(field)) {
      const sources = terms
        .filter((term) => !term.field || canonicalName(term.field) === canonicalName(field))
        .flatMap(regexSourcesOf);
      byField.set(field, sources.length ? new RegExp(`(${sources.join("|")})`, "iu") : undefined);
    }
    const pattern = byField.get(field);
    return pattern ? text.split(pattern) : [text];
  };
}
