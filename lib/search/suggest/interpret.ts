import { z } from "zod";
import { contains, allOf, anyOf } from "@/lib/query/condition";
import { SHORTCUTS, plainWordsOf, stemOf } from "@/lib/query/editor/plain-words";
import { printEquals, printQuery, printValue } from "@/lib/query/syntax/print";
import type { StoreReader } from "@/lib/store/reader";
import { parseSelection, type SearchParams } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import { countValues, LIKELY_FIELDS, type ValueCount } from "../counts/fields";
import { countMatches } from "../counts/matches";

export const interpretationSchema = z.object({ q: z.string(), count: z.number().describe("How many events match") });

const STOP_WORD =
  /^(?:an?|all|any|by|customer|find|for|from|get|in|lines?|logs?|me|of|on|requests?|show|that|the|to|with)$/;
const RECENT = /\b(?:last|past) (?:(\d{1,4}) )?(?:(m)in(?:ute)?|(h)our|(d)ay)s?\b/;
const MAX_VALUES = 100;

async function valuesContaining(
  reader: StoreReader,
  { range, where }: Selection,
  words: string[],
): Promise<ValueCount[]> {
  const lists = LIKELY_FIELDS.map((field) => {
    const conditions = words.map((word) => contains(field, stemOf(word)));
    return countValues(reader, { range, where: allOf(where, anyOf(...conditions)) }, field, MAX_VALUES);
  });
  return (await Promise.all(lists)).flat().sort((a, b) => b.count - a.count);
}

/** The KQL term for one word: a shortcut, a value that the logs have, a status, or else the word itself. */
function termFor(word: string, values: ValueCount[]): string {
  const shortcut = SHORTCUTS.find(({ words }) => words.includes(word));
  if (shortcut) return shortcut.insert;
  const stem = stemOf(word);
  const exact = values.find(({ value }) => [word, stem].includes(value.toLowerCase()));
  if (exact) return printEquals(exact.field, exact.value);
  if (/^[1-5]\d\d$/.test(word)) return `status:${word}`;
  // A word with a digit is probably an id, so it must match exactly: user 42 is not user 421.
  const [first, ...others] = /\d/.test(word) ? [] : values.filter(({ value }) => value.toLowerCase().includes(stem));
  if (!first) return printValue(word);
  if (!others.some(({ field }) => field === first.field)) return printEquals(first.field, first.value);
  return printQuery({ type: "match", field: first.field, parts: ["", stem, ""], quoted: false });
}

/**
 * Turns a sentence such as “failed checkouts of user 42” into a query, from the values that the logs have. Returns
 * undefined unless that query has matches, within the KQL of `filters`.
 */
export async function interpretSentence(reader: StoreReader, params: SearchParams, filters?: string) {
  const sentence = (plainWordsOf(params.q ?? "") ?? []).join(" ").toLowerCase();
  const [timePhrase = "", amount = "1", ...units] = RECENT.exec(sentence) ?? [];
  const isFieldName = (word: string): boolean => LIKELY_FIELDS.some((field) => field === word);
  const words = sentence
    .replace(timePhrase, "")
    .split(" ")
    .filter((word) => word && !STOP_WORD.test(word) && !isFieldName(word));
  if (!words.length) return undefined;

  const within = await parseSelection(reader, { ...params, q: filters });
  const values = await valuesContaining(reader, within, words);
  const terms = [...new Set(words.map((word) => termFor(word, values)))];
  if (terms.join(" ") === sentence) return undefined;

  const untimed = terms.join(" and ");
  // In old logs “the last hour” matches nothing, so the query without it is the second choice.
  const queries = timePhrase ? [`${untimed} and time > now-${amount}${units.join("")}`, untimed] : [untimed];
  const selections = await Promise.all(queries.map((q) => parseSelection(reader, { ...params, q })));
  const conditions = selections.map(({ where }) => where);
  const { counts } = await countMatches(reader, within, conditions);
  return queries.map((q, i) => ({ q, count: counts[i]! })).find(({ count }) => count > 0);
}
