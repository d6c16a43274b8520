export type TokenKind = "field" | "operator" | "keyword" | "bracket" | "value" | "space";

export interface Token {
  kind: TokenKind;
  text: string;
  start: number;
  /** For a value, the field that it belongs to. For any other token, the field of a value that would follow it. */
  field?: string;
}

const QUOTED = String.raw`"(?:[^"\\]|\\.)*`;
/** The first rule that matches wins. A third item limits a rule to where a term, or a field's value, is expected. */
const TOKEN_RULES: [TokenKind, RegExp, ("term" | "value")?][] = [
  ["space", /\s+/y],
  ["bracket", /[()]/y],
  ["keyword", /(?:and|or|not|&&|\|\|)(?=[\s()"]|$)/iy],
  ["keyword", /[-!](?=[a-z_@("])/iy, "term"],
  [
    "field",
    new RegExp(String.raw`(?:${QUOTED}"|[a-z_@\u0080-\uffff][\w.@$\u0080-\uffff-]*)(?=\s*(?:[<>]|:(?!//)))`, "iy"),
    "term",
  ],
  ["operator", /[<>]=?/y],
  ["operator", /:/y, "term"],
  ["value", /[[{]\s*\S+\s+TO\s+[^\s\]}]+\s*[\]}]/iy, "value"],
  ["value", new RegExp(String.raw`${QUOTED}["\\]?|(?:[^\s()"\\]|\\.?)+`, "ys")],
];

/** A name or value without its quotes and escapes. */
export const unquote = (text: string): string => text.replace(/\\(.)|"/gs, "$1");

/** Splits text into tokens for colouring and completion. Unlike the parser, it accepts a half-typed query. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  /** For each open parenthesis, the field whose values it lists. */
  const groups: (string | undefined)[] = [];
  let lastName: string | undefined;
  let field: string | undefined;
  for (let start = 0; start < text.length; start += tokens.at(-1)!.text.length) {
    const expecting = field === undefined ? "term" : "value";
    const [kind, pattern] = TOKEN_RULES.find(([, candidate, only = expecting]) => {
      candidate.lastIndex = start;
      return only === expecting && candidate.test(text);
    })!;
    const piece = text.slice(start, pattern.lastIndex);
    if (kind === "field") lastName = unquote(piece);
    else if (kind === "operator") field ??= lastName;
    else if (piece === "(") groups.push(field);
    else if (piece === ")") groups.pop();
    const owner = field;
    if (kind === "value" || piece === ")") [field, lastName] = [groups.at(-1), undefined];
    tokens.push({ kind, text: piece, start, field: kind === "value" ? owner : field });
  }
  return tokens;
}
