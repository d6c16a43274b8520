// Narrows a search for text to the documents that may hold it, whatever tokens the index's analyser made of them.
import { LEVELS } from "@/lib/event/levels";
import { splitWords } from "@/lib/event/words";
import {
  ALL,
  and,
  exists,
  inRange,
  matchPhrase,
  NONE,
  or,
  terms,
  wildcard,
  wildcardAnyCase,
  type Query,
} from "../../plan/dsl";
import { ignoredAbove, isInteger, isTextual } from "../layout-fields";
import type { MappedField } from "../layouts";

/** Words that an event may have where its document holds a number, a boolean or a secret. */
export const IMPLIED_WORDS = [...LEVELS, "true", "false", "redacted"];

const MAX_WORD_LENGTH = 100;
const NOT_A_LETTER = "[^a-zA-Z0-9\u0080-\uffff]";

/** The middle of a hyphenated id is safe to search as a phrase, since only its ends can join a neighbouring token. */
export const idMiddleOf = (text: string): string | undefined =>
  /^[\w.]+-((?=.*\d)[a-z\d]+(?:-[a-z\d]+)+)-[\w.]+$/i.exec(text)?.[1];

/** Whether a numeric field can hold this number. The cluster refuses a term that is too large for the field. */
export const fitsNumber = ({ mapped }: MappedField, digits: string): boolean =>
  /^\d{1,9}$/.test(digits) || (mapped.endsWith("long") && /^\d{1,19}$/.test(digits) && BigInt(digits) < 2n ** 63n);

function containsParts(field: MappedField, parts: string[]): Query {
  const { name, kind, mapped } = field;
  if (kind === "text") return wildcard(name, ["", ...parts, ""]);
  if (kind === "keyword") return or(wildcardAnyCase(name, ["", ...parts, ""]), ignoredAbove(field));
  const digits = parts.join("");
  if (kind !== "number" || !fitsNumber(field, digits)) return NONE;
  if (isInteger(field)) return terms(name, /unsigned/.test(mapped) ? [digits] : [digits, `-${digits}`]);
  // The word 12 may be the integer part of 12.5 or of -12.5.
  const whole = Number(digits);
  return or(inRange(name, { gte: whole, lt: whole + 1 }), inRange(name, { gt: -whole - 1, lte: -whole }));
}

export const containsFragment = (field: MappedField, text: string): Query =>
  containsParts(field, [text.slice(0, MAX_WORD_LENGTH)]);

/** Matches the documents that may have a word made of these parts, with wildcards between them. */
export function mayContainWord(fields: MappedField[], parts: string[]): Query {
  const literals = parts.filter(Boolean);
  if (literals.join("").length > MAX_WORD_LENGTH) return ALL;
  // A cluster cannot match a number's digits against a wildcard, so any number may match.
  const anyNumber = parts.length > 1 && /^\d*$/.test(literals.join(""));
  const inField = (field: MappedField): Query =>
    anyNumber && field.kind === "number" ? exists(field.name) : containsParts(field, literals);
  return or(...fields.map(inField));
}

/** Matches the documents that may hold this text. `derived` are words that an event can have but its document lacks. */
export function mayContainText(fields: MappedField[], text: string, derived: string[] = []): Query {
  const middle = idMiddleOf(text);
  if (middle) {
    const inField = (field: MappedField): Query =>
      field.kind === "text" ? matchPhrase(field.name, middle) : containsFragment(field, middle);
    return or(...fields.filter(isTextual).map(inField));
  }
  const implied = new Set([...derived, ...IMPLIED_WORDS]);
  const words = splitWords(text).filter((word) => !implied.has(word));
  const longest = words.sort((a, b) => b.length - a.length).slice(0, 2);
  // A word beyond ASCII may be percent-encoded in a URL, so its first encoded byte is looked for too.
  const encoded = (word: string): Query | false =>
    /[\u0080-\uffff]/.test(word) && mayContainWord(fields, [encodeURIComponent(word).split("%")[1]!.toLowerCase()]);
  const integerPart = /^\W*(\d+)\W+\d+\W*$/.exec(text)?.[1];
  const numbers = fields.filter(({ kind }) => kind === "number");
  return or(
    and(...longest.map((word) => or(mayContainWord(fields, [word]), encoded(word)))),
    integerPart !== undefined && mayContainWord(numbers, [integerPart]),
  );
}

/** Matches only documents that certainly hold these words, next to each other. */
export function containsPhrase(fields: MappedField[], words: string[]): Query {
  if (!words.every((word) => /^[a-z\d]+$/.test(word)) || words.join("").length > MAX_WORD_LENGTH) return NONE;
  const value = `(.*${NOT_A_LETTER})?${words.join(`${NOT_A_LETTER}+`)}(${NOT_A_LETTER}.*)?`;
  const inField = ({ name, kind }: MappedField): Query =>
    kind === "text" ? matchPhrase(name, words.join(" ")) : { regexp: { [name]: { value, case_insensitive: true } } };
  return or(...fields.filter(isTextual).map(inField));
}
