import { tryParseQuery } from "../syntax/parse";
import { tokenize, unquote } from "./tokens";

/** What is being typed at the cursor. */
export interface CursorContext {
  /** The field whose value is being typed; undefined at the start of a term. */
  field?: string;
  /** The word before the cursor, without quotes. */
  typed: string;
  /** The offsets of the text that a suggestion replaces. */
  start: number;
  end: number;
  /** A complete term comes before the cursor, so `and` and `or` may follow. */
  joinable: boolean;
  /** The cursor follows `<` or `>`, where suggesting values is of no help. */
  compared: boolean;
  /** The earlier terms, if they are joined to this one by `and`. Suggested values are counted within them. */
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
  // A keyword counts as a word being typed, since "or" may be the start of "order".
  const word =
    last && (last.kind === "value" || last.kind === "field" || /^[a-z]+$/i.test(last.text)) ? last : undefined;
  const start = word?.start ?? cursor;
  const earlier = tokens.filter((token) => token !== word && token.kind !== "space");
  const previous = earlier.at(-1);
  const field = last?.field;
  const wordEnd = word ? word.start + word.text.length : cursor;
  const termStart = field === undefined ? start : (earlier.findLast(({ kind }) => kind === "field")?.start ?? start);
  return {
    field,
    typed: unquote(text.slice(start, cursor)),
    start,
    // A suggested field brings its own colon.
    end: word?.kind === "field" && text[wordEnd] === ":" ? wordEnd + 1 : wordEnd,
    joinable: previous?.kind === "value" || previous?.text === ")",
    compared: previous?.kind === "operator" && previous.text !== ":",
    scope: scopeOf(text.slice(0, termStart)),
  };
}
