import { tryParseQuery } from "../syntax/parse";

/** Everyday words and the terms that they stand for, so that a user need not know any field's name. */
export const SHORTCUTS = [
  {
    words: ["failed", "failing", "failure", "failures", "fails", "5xx"],
    insert: "status >= 500",
    note: "Failed requests",
  },
  { words: ["error", "errors"], insert: "level >= error", note: "Error lines" },
  { words: ["slow", "slowest", "latency"], insert: "durationMs > 1s", note: "Slow requests" },
  { words: ["exception", "exceptions", "stacktrace"], insert: "error.stack:*", note: "Lines with a stack trace" },
];

const MAX_WORDS = 16;

/** The words of a query that could be a sentence: two or more words, with no field, quote or wildcard. */
export function plainWordsOf(query: string): string[] | undefined {
  const tree = tryParseQuery(query);
  if (tree?.type !== "and" || tree.children.length > MAX_WORDS) return undefined;
  const words = tree.children.flatMap((node) =>
    node.type === "match" && !node.field && !node.quoted && node.parts.length === 1 ? node.parts : [],
  );
  return words.length === tree.children.length ? words : undefined;
}

/** Strips an English ending, so that “checkouts” finds `/api/checkout`. */
export const stemOf = (word: string): string => word.replace(/(?<=\p{L}{4})(?:s|ed|ing)$/u, "");
