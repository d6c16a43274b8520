import { isProblem, Problem } from "@/lib/util/problem";
import { parse, SyntaxError as GrammarError } from "./kql.generated";
import { leavesOf, type QueryNode } from "./tree";

export const MAX_QUERY_LENGTH = 8192;
const MAX_NESTING = 32;
const MAX_TERMS = 200;

function syntaxProblem(message: string, offset: number): Problem {
  return new Problem("bad_query", message, 400, { offset });
}

/** The parser recurses, so depth is checked before it runs. */
function checkSize(text: string): void {
  if (text.length > MAX_QUERY_LENGTH)
    throw syntaxProblem(`A query can have ${MAX_QUERY_LENGTH} characters at most.`, MAX_QUERY_LENGTH);
  let depth = 0;
  for (const match of text.matchAll(/"(?:[^"\\]|\\.)*"|\\.|[()]|(?:\bnot\s+){32}/gis)) {
    if (match[0] === "(") depth++;
    if (match[0] === ")") depth--;
    if (depth > MAX_NESTING || /^not/i.test(match[0]))
      throw syntaxProblem(`A query can nest ${MAX_NESTING} deep at most.`, match.index);
  }
}

function describeExpected(error: GrammarError): string {
  const names = new Set(
    (error.expected ?? []).map((item) =>
      item.type === "other" ? item.description : item.type === "literal" ? item.text : "",
    ),
  );
  if (names.has("a closing quote")) return "a closing quote";
  if (names.has("a closing bracket")) return "a closing bracket";
  if (names.has(")") && error.found === null) return "a closing parenthesis";
  if (names.has('"or"')) return '"and", "or" or another term';
  return names.has("a value") && !names.has('"not"') ? "a value" : "a word, a phrase in quotes or field:value";
}

export function parseQuery(text: string): QueryNode {
  checkSize(text);
  let tree: QueryNode;
  try {
    tree = parse(text);
  } catch (error) {
    if (!(error instanceof GrammarError)) throw error;
    const { offset } = error.location.start;
    const found = offset >= text.length ? "the query ends" : `found “${/^\w+|./su.exec(text.slice(offset))![0]}”`;
    throw syntaxProblem(`Expected ${describeExpected(error)} at character ${offset + 1}, but ${found}.`, offset);
  }
  if (leavesOf(tree).length > MAX_TERMS) throw syntaxProblem(`A query can have ${MAX_TERMS} terms at most.`, 0);
  return tree;
}

export interface QueryError {
  message: string;
  /** Where in the text it goes wrong. */
  offset: number;
}

/** Why the text is not a query; undefined when it is one. */
export function queryErrorOf(text: string): QueryError | undefined {
  try {
    parseQuery(text);
    return undefined;
  } catch (error) {
    if (!isProblem(error)) throw error;
    return { message: error.message, offset: Number(error.details?.offset) };
  }
}

export function tryParseQuery(text: string): QueryNode | undefined {
  try {
    return parseQuery(text);
  } catch (error) {
    if (!isProblem(error)) throw error;
    return undefined;
  }
}
