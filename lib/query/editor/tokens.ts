export type TokenKind = "field" | "operator" | "keyword" | "bracket" | "value" | "space";

export interface Token {
  kind: TokenKind;
  text: string;
  start: number;
  /** The field that a value after this token, or this value itself, belongs to. */
  field?: string;
}

const QUOTED = String.raw`"(?:[^"\\]|\\.)*`;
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
export function unquote(text: string): string {
  return text.replace(/\\(.)|"/gs, "$1");
}

/** Cuts any text into tokens, for colouring and completion. Unlike the parser, it takes a half-typed query. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  /** For each open parenthesis, the field whose values it lists. */
  const groups: (string | undefined)[] = [];
  let named: string | undefined;
  let field: string | undefined;
  for (let start = 0; start < text.length; start += tokens.at(-1)!.text.length) {
    const expecting = field === undefined ? "term" : "value";
    const [kind, shape] = TOKEN_RULES.find(([, candidate, only = expecting]) => {
      candidate.lastIndex = start;
      return only === expecting && candidate.test(text);
    })!;
    const piece = text.slice(start, shape.lastIndex);
    if (kind === "field") named = unquote(piece);
    else if (kind === "operator") field ??= named;
    else if (piece === "(") groups.push(field);
    else if (piece === ")") groups.pop();
    const owner = field;
    if (kind === "value" || piece === ")") [field, named] = [groups.at(-1), undefined];
    tokens.push({ kind, text: piece, start, field: kind === "value" ? owner : field });
  }
  return tokens;
}
