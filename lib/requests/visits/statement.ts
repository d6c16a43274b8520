import type { LogEvent } from "@/lib/event/event";

export const PLACEHOLDER = "…";
const MAX_LENGTH = 200;
const MAX_WORDS = 12;
/** After this many words, a colon, an equals sign or a brace is taken to begin the message's data. */
export const MIN_WORDS = 3;
const TOKEN = /[^\s[\](){}<>"',;:=]+|[:={]/g;
const STATEMENT_WORDS = 5;

/** The words that a message begins with. A word or path segment that has a digit becomes `PLACEHOLDER`. */
export function leadingWordsOf(message: string): string[] {
  const words: string[] = [];
  const [head = ""] = message.slice(0, MAX_LENGTH).split("\n", 1);
  for (const token of head.match(TOKEN) ?? []) {
    if (token === ":" || token === "=" || token === "{") {
      if (words.length >= MIN_WORDS) break;
    } else if (words.push(maskIds(token)) === MAX_WORDS) break;
  }
  return words;
}

function maskIds(token: string): string {
  if (!/\d/.test(token)) return token;
  return token.startsWith("/") ? token.replace(/\?.*|[^/]*\d[^/]*/g, PLACEHOLDER) : PLACEHOLDER;
}

const statements = new WeakMap<LogEvent, string>();

/** A key for the logging statement that wrote a line. It depends on that line alone, so it holds across requests. */
export function statementOf(event: LogEvent): string {
  let statement = statements.get(event);
  if (statement === undefined) {
    const words = leadingWordsOf(event.message).filter((word) => word !== PLACEHOLDER);
    statements.set(event, (statement = `${event.service} ${words.slice(0, STATEMENT_WORDS).join(" ")}`));
  }
  return statement;
}
