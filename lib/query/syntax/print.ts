import type { Scalar } from "@/lib/event/event";
import type { MatchNode, QueryNode, RangeNode } from "./tree";

const KEYWORD = /^(?:and|or|not)$/i;

const escapeQuoted = (text: string): string => text.replace(/["\\*]/g, "\\$&").replaceAll("\n", "\\n");

export const quote = (text: string): string => `"${escapeQuoted(text)}"`;

export function printField(name: string): string {
  return /^[a-zA-Z_@][\w.@$-]*$/.test(name) && !KEYWORD.test(name) ? name : quote(name);
}

/** Prints a value so that it matches literally, in quotes only where they are needed. */
export function printValue(value: Scalar): string {
  const text = String(value);
  return /^[\p{L}\p{N}_][\p{L}\p{N}_./@-]*$/u.test(text) && !KEYWORD.test(text) ? text : quote(text);
}

export const printEquals = (field: string, value: Scalar): string => `${printField(field)}:${printValue(value)}`;

function printMatch({ field, parts, quoted }: MatchNode): string {
  const escaped = parts.map((part) => part.replace(/[\s()"\\*:<>[{]/g, "\\$&")).join("*");
  const bare = escaped.replace(/^(?=[-!&|]|\/\/|(?:and|or|not)$)/i, "\\");
  const value = quoted ? `"${parts.map(escapeQuoted).join("*")}"` : bare;
  return field === undefined ? value : `${printField(field)}:${value}`;
}

function printRange({ field, gt, gte, lt, lte }: RangeNode): string {
  const bound = (text: string): string => (/^-?[\w.+-]+$/.test(text) && !KEYWORD.test(text) ? text : quote(text));
  const [low, high] = [gte ?? gt, lte ?? lt];
  if (low !== undefined && high !== undefined) {
    return `${printField(field)}:${gte === undefined ? "{" : "["}${bound(low)} TO ${bound(high)}${lte === undefined ? "}" : "]"}`;
  }
  const operator = (low === undefined ? "<" : ">") + ((gte ?? lte) === undefined ? "" : "=");
  return `${printField(field)} ${operator} ${bound(low ?? high ?? "")}`;
}

function printChild(node: QueryNode): string {
  return node.type === "and" || node.type === "or" ? `(${printQuery(node)})` : printQuery(node);
}

export function printQuery(node: QueryNode): string {
  switch (node.type) {
    case "all":
      return "";
    case "and":
    case "or":
      return node.children.map(printChild).join(` ${node.type} `);
    case "not":
      return `not ${printChild(node.child)}`;
    case "match":
      return printMatch(node);
    case "range":
      return printRange(node);
  }
}

/** Doubles a backslash at the end of a query, which would otherwise escape whatever is appended. */
export const escapeTrailingBackslash = (query: string): string =>
  query.replace(/\\(.?)/gs, (escape, next) => (next ? escape : "\\\\"));

/** Joins queries with `and`. Empty ones are skipped, and one that has an `or` is put in parentheses. */
export function allOfQueries(...queries: (string | undefined)[]): string {
  const present = queries.filter((query): query is string => Boolean(query?.trim()));
  if (present.length === 1) return present[0]!;
  return present
    .map(escapeTrailingBackslash)
    .map((query) => (/\bor\b|\|\|/i.test(query) ? `(${query})` : query))
    .join(" and ");
}
