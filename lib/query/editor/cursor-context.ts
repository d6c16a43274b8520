import { tryParseQuery } from "../syntax/parse";
import { tokenize, unquote } from "./tokens";

/** What is being typed at the cursor. */
export interface CursorContext {
  /** The field whose value goes here; undefined where a whole term does. */
  field?: string;
  /** What has been typed of it so far, without quotes. */
  typed: string;
  /** The text that a suggestion replaces. */
  start: number;
  end: number;
  /** A term comes before, so "and" and "or" fit. */
  joinable: boolean;
  /** It follows `<` or `>`, where listed values are of no help. */
  compared: boolean;
  /** The terms before, when they narrow what is being typed, so that counts can take them in. */
  scope: string;
}

function scopeOf(before: string): string {
  const text = before.replace(/(?:(?:^|\s)(?:and|&&))?\s*(?:\bnot\s+|[-!])?$/i, "").trim();
  const type = tryParseQuery(text)?.type;
  return type && type !== "or" ? text : "";
}

export function cursorContextAt(text: string, cursor: number): CursorContext {
  const tokens = tokenize(text).filter(({ start }) => start < cursor);
  const last = tokens.at(-1);
  // A keyword may be the beginning of a longer word: "or" of "order".
  const word =
    last && (last.kind === "value" || last.kind === "field" || /^[a-z]+$/i.test(last.text)) ? last : undefined;
  const start = word?.start ?? cursor;
  const earlier = tokens.filter((token) => token !== word && token.kind !== "space");
  const previous = earlier.at(-1);
  const field = last?.field;
  const termStart = field === undefined ? start : (earlier.findLast(({ kind }) => kind === "field")?.start ?? start);
  return {
    field,
    typed: unquote(text.slice(start, cursor)),
    start,
    end: word
      ? word.start + word.text.length + Number(word.kind === "field" && text[word.start + word.text.length] === ":")
      : cursor,
    joinable: previous?.kind === "value" || previous?.text === ")",
    compared: previous?.kind === "operator" && previous.text !== ":",
    scope: scopeOf(text.slice(0, termStart)),
  };
}
