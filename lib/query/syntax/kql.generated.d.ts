// The parser that scripts/bundle.mjs generates from kql.peggy.
import type { QueryNode } from "./tree";

type Expectation =
  { type: "other"; description: string } | { type: "literal"; text: string } | { type: "class" | "any" | "end" };

export function parse(text: string): QueryNode;

export class SyntaxError extends Error {
  expected: Expectation[] | null;
  found: string | null;
  location: { start: { offset: number } };
}
