// Narrows a search for text to the documents that may hold it, whatever an index's analyser made of them.
import { LEVELS } from "@/lib/event/levels";
import { FIELD_ALIASES } from "@/lib/event/field-aliases";
import { splitWords } from "@/lib/event/words";
import {
  ALL,
  and,
  escapeRegexp,
  wildcard,
  wildcardAnyCase,
  exists,
  MAX_TERMS,
  NONE,
  terms,
  or,
  matchPhrase,
  prefix,
  inRange,
  type Query,
} from "../../plan/dsl";
import { keywordQuery } from "../../plan/translate";
import { ignoredAbove } from "../bindings/builders";
import type { MappedField } from "../layouts";
import { isTextual } from "../layout-fields";

/** Words that an event may have where its document holds a number, a boolean or a secret. */
export const IMPLIED_WORDS = [...LEVELS, "true", "false", "redacted"];

const MAX_WORD_LENGTH = 100;
const MAX_PHRASE_IDS = 25;
/** The middle of a hyphenated id. Only the ends of one can be joined to what stands beside it. */
const ID_MIDDLE = /^[\w.]+-((?=.*\d)[a-z\d]+(?:-[a-z\d]+)+)-[\w.]+$/i;
const NOT_A_LETTER = "[^a-zA-Z0-9\u0080-\uffff]";

/** The standard analyser keeps `traceId:abc` as one token. These are the names that may so stand before an id. */
const ID_LABELS = [
  ...new Set(
    [...FIELD_ALIASES].flatMap(([name, { role, baseName: bare }]) =>
      name === bare && /(?:request|trace|correlation)Id$/i.test(role) ? name.toLowerCase().split("-").at(-1)! : [],
    ),
  ),
];
/** What it keeps in one token: an underscore, some marks between letters, and others between digits. */
const TOKEN_JOINER = String.raw`(?:\w\w|[a-z][:.'][a-z]|\d[,;.']\d)`;
const [JOINED_BEFORE, JOINED_AFTER] = [new RegExp(`${TOKEN_JOINER}$`, "i"), new RegExp(`^${TOKEN_JOINER}`, "i")];
const withLabels = (token: string): string[] => ID_LABELS.map((label) => `${label}:${token}`);

/** A cluster refuses a term that the field's type cannot hold. */
function fitsNumber({ mapped }: MappedField, digits: string): boolean {
  return (
    /^\d{1,9}$/.test(digits) || (mapped.endsWith("long") && /^\d{1,19}$/.test(digits) && BigInt(digits) < 2n ** 63n)
  );
}

function containsParts(column: MappedField, parts: string[]): Query {
  const { name, kind } = column;
  if (kind === "text") return wildcard(name, ["", ...parts, ""]);
  if (kind === "keyword") return or(wildcardAnyCase(name, ["", ...parts, ""]), ignoredAbove(column));
  const digits = parts.join("");
  if (kind !== "number" || !fitsNumber(column, digits)) return NONE;
  if (/long|integer|short|byte/.test(column.mapped))
    return terms(name, /unsigned/.test(column.mapped) ? [digits] : [digits, `-${digits}`]);
  // The word may be the whole part of 12.5 or of -12.5.
  const whole = Number(digits);
  return or(inRange(name, { gte: whole, lt: whole + 1 }), inRange(name, { gt: -whole - 1, lte: -whole }));
}

/** The documents in which one word may fit these parts. */
export function mayContainWord(columns: MappedField[], parts: string[]): Query {
  const pieces = parts.filter(Boolean);
  if (pieces.join("").length > MAX_WORD_LENGTH) return ALL;
  // A cluster cannot match a number's digits against a wildcard.
  const anyNumber = parts.length > 1 && /^\d*$/.test(pieces.join(""));
  return or(
    ...columns.map((column) =>
      anyNumber && column.kind === "number" ? exists(column.name) : containsParts(column, pieces),
    ),
  );
}

/** The documents that may hold this text. `derived` are words that an event can have though its document does not. */
export function mayContainText(columns: MappedField[], text: string, derived: string[] = []): Query {
  const middle = ID_MIDDLE.exec(text)?.[1];
  if (middle) {
    const inKeyword = (column: MappedField): Query => containsParts(column, [middle.slice(0, MAX_WORD_LENGTH)]);
    return or(
      ...columns
        .filter(isTextual)
        .map((column) => (column.kind === "text" ? matchPhrase(column.name, middle) : inKeyword(column))),
    );
  }
  const implied = new Set([...derived, ...IMPLIED_WORDS]);
  // A word beyond ASCII may stand in a URL, percent-encoded.
  const encoded = (word: string): Query =>
    /[\u0080-\uffff]/.test(word)
      ? mayContainWord(columns, [encodeURIComponent(word).split("%")[1]!.toLowerCase()])
      : NONE;
  const longest = splitWords(text)
    .filter((word) => !implied.has(word))
    .sort((a, b) => b.length - a.length)
    .slice(0, 2);
  const wholePart = /^\W*(\d+)\W+\d+\W*$/.exec(text)?.[1];
  const numbers = columns.filter(({ kind }) => kind === "number");
  return or(
    and(...longest.map((word) => or(mayContainWord(columns, [word]), encoded(word)))),
    wholePart !== undefined && mayContainWord(numbers, [wholePart]),
  );
}

/** The documents that certainly hold these words, next to each other. */
export function containsPhrase(columns: MappedField[], words: string[]): Query {
  const plain = words.every((word) => /^[a-z\d]+$/.test(word)) && words.join("").length <= MAX_WORD_LENGTH;
  if (!plain) return NONE;
  const value = `(.*${NOT_A_LETTER})?${words.map(escapeRegexp).join(`${NOT_A_LETTER}+`)}(${NOT_A_LETTER}.*)?`;
  return or(
    ...columns
      .filter(isTextual)
      .map(({ name, kind }) =>
        kind === "text"
          ? matchPhrase(name, words.join(" "))
          : { regexp: { [name]: { value, case_insensitive: true } } },
      ),
  );
}

/** Too many ids for a phrase each are looked for by their longest tokens, in one clause. */
function mayContainTokens(name: string, ids: string[]): Query {
  const tokens: string[] = [];
  for (const id of ids) {
    const pieces = id.toLowerCase().split("-");
    const longest = pieces.reduce((best, piece) => (piece.length >= best.length ? piece : best));
    if (!/^(?:[a-z\d_]+|\d+\.\d+)$/.test(longest)) return exists(name);
    tokens.push(longest, ...(longest === pieces[0] ? withLabels(longest) : []));
  }
  return tokens.length > MAX_TERMS ? exists(name) : terms(name, tokens);
}

/** Whether the standard analyser joins the id to its neighbour in this line, in a way that only a wildcard would find. */
export function isJoined(line: string, id: string, among: number): boolean {
  const at = line.indexOf(id);
  if (at < 0) return false;
  const [before, after] = [line.slice(0, at + 1), line.slice(at + id.length - 1)];
  const labelled = ID_LABELS.some((label) => before.slice(-label.length - 2, -1).toLowerCase() === `${label}:`);
  const foundByPrefix = among <= MAX_PHRASE_IDS && /^\d,/.test(after);
  return (
    (!labelled && JOINED_BEFORE.test(before.slice(-3))) || (!foundByPrefix && JOINED_AFTER.test(after.slice(0, 3)))
  );
}

/** The documents that may have one of these ids: whole in an id's column, or somewhere in a line. */
export function mayContainIds(idColumns: MappedField[], lines: MappedField[], ids: string[], joined: boolean): Query {
  const inText = (name: string, id: string): Query => {
    const middle = ID_MIDDLE.exec(id)?.[1];
    if (middle) return matchPhrase(name, middle);
    const [first, ...more] = id.toLowerCase().split("-");
    const labelled = terms(name, withLabels(first!));
    // A comma between digits does not end a token, as in Sleuth's `[cart,…f1,2b…]`.
    const beforeComma = !more.length && /^[a-z\d]{7,}\d$/.test(first!) && prefix(name, `${first},`);
    return or(matchPhrase(name, id), beforeComma, and(labelled, more.length ? matchPhrase(name, more.join(" ")) : ALL));
  };
  const inColumn = (column: MappedField, whole: boolean): Query => {
    const many = ids.length > MAX_PHRASE_IDS;
    if (column.kind === "text" && (whole || !joined))
      return many ? mayContainTokens(column.name, ids) : or(...ids.map((id) => inText(column.name, id)));
    if (column.kind === "keyword" && whole)
      return keywordQuery({ path: column.name }, { op: "equals", field: "traceId", values: ids })!;
    if (column.kind === "number")
      return terms(
        column.name,
        ids.filter((id) => fitsNumber(column, id)),
      );
    return many
      ? exists(column.name)
      : or(
          ...ids.map((id) =>
            column.kind === "text"
              ? mayContainText([column], id)
              : containsParts(column, [id.slice(0, MAX_WORD_LENGTH)]),
          ),
        );
  };
  return or(...idColumns.map((column) => inColumn(column, true)), ...lines.map((column) => inColumn(column, false)));
}
