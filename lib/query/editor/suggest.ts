import { SHORTCUTS } from "./plain-words";
import { printEquals, printField, printValue } from "../syntax/print";
import type { CursorContext } from "./cursor-context";

export interface Suggestion {
  kind: "history" | "reading" | "term" | "field" | "operator";
  /** What takes the slot's place. The first two kinds take the whole query's. */
  insert: string;
  note?: string;
  count?: number;
}

/** What there is to suggest from. */
export interface SuggestionData {
  fields: { name: string; type: string; core: boolean }[];
  values: { field: string; value: string; count: number }[];
  history: string[];
  /** What the whole text most likely means, when it is a sentence. */
  reading?: { q: string; count: number };
}

const FIELD_NOTES = new Map(
  Object.entries({
    service: "The program that wrote the line",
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
  return [
    ...(field.type === "number" || field.name === "level" ? comparisons : []).map(([sign, note]): Suggestion => ({
      kind: "operator",
      insert: `${name} ${sign} `,
      note,
    })),
    { kind: "term", insert: `${name}:*`, note: "Has any value" },
  ];
}

function keywordsFor({ joinable }: CursorContext, typed: string): Suggestion[] {
  const joiners = { ...(joinable && { and: "Both must hold", or: "Either may hold" }), not: "Must not hold" };
  return Object.entries(joiners)
    .filter(([word]) => word.startsWith(typed) && (joinable || typed))
    .map(([word, note]) => ({ kind: "operator", insert: `${word} `, note }));
}

/** What fits in the slot, likeliest first. `query` is the whole text. */
export function suggest(query: string, slot: CursorContext, known: SuggestionData): Suggestion[] {
  const typed = slot.typed.toLowerCase();
  const values = known.values.filter(({ value }) => value.toLowerCase().includes(typed));
  if (slot.compared) return [];
  if (slot.field !== undefined) {
    return values
      .filter(({ field }) => field === slot.field)
      .map(({ value, count }) => ({ kind: "term", insert: printValue(value), count }));
  }
  const history = known.history
    .filter((past) => past !== query.trim() && past.toLowerCase().startsWith(query.toLowerCase()))
    .slice(0, MAX_HISTORY)
    .map((insert): Suggestion => ({ kind: "history", insert }));
  const intents = SHORTCUTS.filter(
    ({ words }) => !query || (typed.length > 2 && words.some((word) => word.startsWith(typed))),
  );
  const readings: Suggestion[] = known.reading
    ? [{ kind: "reading", insert: known.reading.q, count: known.reading.count }]
    : [];
  const fields = fieldsFor(typed, known);
  const named = fields.filter(({ insert }) => insert.toLowerCase() === `${typed}:`);
  return [
    ...new Set<Suggestion>([
      ...(query ? [] : history),
      ...readings,
      ...keywordsFor(slot, typed),
      ...named,
      ...operatorsFor(typed, known),
      ...intents.map(({ insert, note }): Suggestion => ({ kind: "term", insert, note })),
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

/** The query with the suggestion in place, and where the cursor goes. */
export function applySuggestion(
  query: string,
  slot: CursorContext,
  { kind, insert }: Suggestion,
): { text: string; cursor: number } {
  if (kind === "history" || kind === "reading") return { text: insert, cursor: insert.length };
  const after = query.slice(slot.end);
  const head = query.slice(0, slot.start) + insert + (kind === "term" && !/^[\s)]/.test(after) ? " " : "");
  return { text: head + after, cursor: head.length };
}
