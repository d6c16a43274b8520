import { isProblem, Problem } from "@/lib/util/problem";
import { parse, SyntaxError as GrammarError } from "./kql.generated";
import { leavesOf, type QueryNode } from "./tree";

const MAX_QUERY_LENGTH = 8192;
const MAX_NESTING = 32;
const MAX_TERMS = 200;

const syntaxProblem = (message: string, offset: number): Problem => new Problem("bad_query", message, 400, { offset });

/** Runs before the parser, which is recursive and would overflow the stack on a deeply nested query. */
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

/** Parses KQL to a syntax tree. A syntax error is thrown as a `bad_query` problem, with its offset in the text. */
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

/** As `parseQuery`, but a syntax error is returned. */
function parseOrProblem(text: string): QueryNode | Problem {
  try {
    return parseQuery(text);
  } catch (error) {
    if (isProblem(error)) return error;
    throw error;
  }
}

/** The text's syntax error and where it is, or undefined for a valid query. */
export function queryErrorOf(text: string): { message: string; offset: number } | undefined {
  const result = parseOrProblem(text);
  return isProblem(result) ? { message: result.message, offset: Number(result.details?.offset) } : undefined;
}

export function tryParseQuery(text: string): QueryNode | undefined {
  const result = parseOrProblem(text);
  return isProblem(result) ? undefined : result;
}
