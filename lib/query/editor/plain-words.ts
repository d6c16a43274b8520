import { tryParseQuery } from "../syntax/parse";

/** Everyday words for what people look for, so that they need know no field. */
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

/** The words of a query that is nothing but two or more plain words, as a sentence is. */
export function plainWordsOf(query: string): string[] | undefined {
  const tree = tryParseQuery(query);
  if (tree?.type !== "and" || tree.children.length > MAX_WORDS) return undefined;
  const words = tree.children.flatMap((node) =>
    node.type === "match" && !node.field && !node.quoted && node.parts.length === 1 ? node.parts : [],
  );
  return words.length === tree.children.length ? words : undefined;
}

/** A word without its English ending: “checkouts” is found in `/api/checkout`. */
export const stemOf = (word: string): string => word.replace(/(?<=\p{L}{4})(?:s|ed|ing)$/u, "");
