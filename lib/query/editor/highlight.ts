import { splitWords, UNSPACED } from "@/lib/event/words";
import { coreFieldNamed } from "../field-names";
import { tryParseQuery } from "../syntax/parse";
import type { MatchNode, QueryNode } from "../syntax/tree";

/** Cuts a field's text at its matches: the pieces at odd places are the ones that match. */
export type Highlighter = (text: string, field?: string) => string[];

const LETTER = String.raw`[\p{L}\p{N}\p{M}]`;
const GAP = String.raw`[^\p{L}\p{N}\p{M}]*`;
const unspaced = new RegExp(UNSPACED);

function positiveTerms(node: QueryNode, wanted = true): MatchNode[] {
  if (node.type === "not") return positiveTerms(node.child, !wanted);
  if (node.type === "and" || node.type === "or") return node.children.flatMap((child) => positiveTerms(child, wanted));
  return node.type === "match" && wanted ? [node] : [];
}

/** Only a term's literal parts are marked, so that no wildcard makes the expression backtrack. */
function regexSourcesOf({ parts }: MatchNode): string[] {
  return parts.flatMap((part, index) => {
    const words = splitWords(part);
    if (!words.length) return [];
    const opens = index === 0 && !unspaced.test(words[0]!);
    const closes = index === parts.length - 1 && !unspaced.test(words.at(-1)!);
    const [before, after] = [`(?:(?<!${LETTER})|(?<=${UNSPACED}))`, `(?:(?!${LETTER})|(?=${UNSPACED}))`];
    return (opens ? before : "") + words.join(GAP) + (closes ? after : "");
  });
}

const canonicalName = (name: string): string => coreFieldNamed(name) ?? name.toLowerCase();

export function highlighterFor(query: string): Highlighter {
  const terms = positiveTerms(tryParseQuery(query) ?? { type: "all" });
  const byField = new Map<string, RegExp | undefined>();
  return (text, field = "") => {
    if (!byField.has(field)) {
      const shapes = terms
        .filter((term) => !term.field || canonicalName(term.field) === canonicalName(field))
        .flatMap(regexSourcesOf);
      byField.set(field, shapes.length ? new RegExp(`(${shapes.join("|")})`, "iu") : undefined);
    }
    const shape = byField.get(field);
    return shape ? text.split(shape) : [text];
  };
}
