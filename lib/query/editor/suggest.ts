import { printEquals, printField, printValue } from "../syntax/print";
import type { CursorContext } from "./cursor-context";
import { SHORTCUTS } from "./plain-words";

export interface Suggestion {
  kind: "history" | "interpretation" | "term" | "field" | "operator";
  /** The text that replaces the word at the cursor, or the whole query if `replacesQuery`. */
  insert: string;
  note?: string;
  count?: number;
}

export interface SuggestionData {
  fields: { name: string; type: string; core: boolean }[];
  values: { field: string; value: string; count: number }[];
  history: string[];
  /** The query that the whole text most likely means, when the text is a sentence. */
  interpretation?: { q: string; count: number };
}

const FIELD_NOTES = new Map(
  Object.entries({
    service: "The service that wrote the line",
    level: "trace, debug, info, warn, error or fatal",
    status: "HTTP status",
    route: "The path without its ids",
    user: "User id",
    traceId: "Request id",
    durationMs: "Duration in milliseconds",
    message: "The line's text",
  }),
);

const MAX_FIELDS = 8;
const MAX_HISTORY = 5;

function fieldsFor(typed: string, { fields }: SuggestionData): Suggestion[] {
  const rank = ({ name, core }: SuggestionData["fields"][number]): number =>
    Number(!name.toLowerCase().startsWith(typed)) * 4 + Number(!core) * 2 + Number(!FIELD_NOTES.has(name));
  return fields
    .filter(({ name }) => name.toLowerCase().includes(typed))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MAX_FIELDS)
    .map(({ name, type }) => ({ kind: "field", insert: `${printField(name)}:`, note: FIELD_NOTES.get(name) ?? type }));
}

function operatorsFor(typed: string, { fields }: SuggestionData): Suggestion[] {
  const field = fields.find(({ name }) => name.toLowerCase() === typed);
  if (!field) return [];
  const name = printField(field.name);
  const comparisons = Object.entries({ ">=": "At least", ">": "More than", "<=": "At most", "<": "Less than" });
  const comparable = field.type === "number" || field.name === "level";
  const operators = comparisons.map(([sign, note]): Suggestion => ({
    kind: "operator",
    insert: `${name} ${sign} `,
    note,
  }));
  return [...(comparable ? operators : []), { kind: "term", insert: `${name}:*`, note: "Has any value" }];
}

function keywordsFor({ joinable }: CursorContext, typed: string): Suggestion[] {
  const keywords = { ...(joinable && { and: "Both must match", or: "Either may match" }), not: "Must not match" };
  return Object.entries(keywords)
    .filter(([word]) => word.startsWith(typed) && (joinable || typed))
    .map(([word, note]) => ({ kind: "operator", insert: `${word} `, note }));
}

/** The suggestions for the cursor's position, likeliest first. `query` is the whole text. */
export function suggest(query: string, context: CursorContext, data: SuggestionData): Suggestion[] {
  const typed = context.typed.toLowerCase();
  const values = data.values.filter(({ value }) => value.toLowerCase().includes(typed));
  if (context.compared) return [];
  if (context.field !== undefined) {
    return values
      .filter(({ field }) => field === context.field)
      .map(({ value, count }) => ({ kind: "term", insert: printValue(value), count }));
  }
  const history = data.history
    .filter((past) => past !== query.trim() && past.toLowerCase().startsWith(query.toLowerCase()))
    .slice(0, MAX_HISTORY)
    .map((insert): Suggestion => ({ kind: "history", insert }));
  const shortcuts = SHORTCUTS.filter(
    ({ words }) => !query || (typed.length > 2 && words.some((word) => word.startsWith(typed))),
  );
  const { interpretation } = data;
  const fields = fieldsFor(typed, data);
  const exactFields = fields.filter(({ insert }) => insert.toLowerCase() === `${typed}:`);
  return [
    ...new Set<Suggestion>([
      ...(query ? [] : history),
      ...(interpretation
        ? [{ kind: "interpretation", insert: interpretation.q, count: interpretation.count } as const]
        : []),
      ...keywordsFor(context, typed),
      ...exactFields,
      ...operatorsFor(typed, data),
      ...shortcuts.map(({ insert, note }): Suggestion => ({ kind: "term", insert, note })),
      ...fields.filter(({ insert }) => insert.toLowerCase().startsWith(typed)),
      ...(typed ? values : []).map(({ field, value, count }): Suggestion => ({
        kind: "term",
        insert: printEquals(field, value),
        count,
      })),
      ...fields,
      ...history,
    ]),
  ];
}

export const replacesQuery = ({ kind }: Suggestion): boolean => kind === "history" || kind === "interpretation";

/** The query with the suggestion inserted, and the cursor's new offset. */
export function applySuggestion(query: string, context: CursorContext, suggestion: Suggestion) {
  const { kind, insert } = suggestion;
  if (replacesQuery(suggestion)) return { text: insert, cursor: insert.length };
  const after = query.slice(context.end);
  const head = query.slice(0, context.start) + insert + (kind === "term" && !/^[\s)]/.test(after) ? " " : "");
  return { text: head + after, cursor: head.length };
}
