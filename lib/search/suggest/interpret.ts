import { z } from "zod";
import { allOf, anyOf, type Condition } from "@/lib/query/condition";
import { SHORTCUTS, plainWordsOf, stemOf } from "@/lib/query/editor/plain-words";
import { printEquals, printQuery, printValue } from "@/lib/query/syntax/print";
import type { StoreReader } from "@/lib/store/reader";
import { parseSelection, type SearchParams } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import { countValues, LIKELY_FIELDS, type ValueCount } from "../counts/fields";

export const interpretationSchema = z.object({ q: z.string(), count: z.number().describe("How many events match") });
export type Interpretation = z.infer<typeof interpretationSchema>;

const STOP_WORDS = new Set(
  "a an all any by customer find for from get in line lines log logs me of on request requests show that the to with".split(
    " ",
  ),
);
const RECENT = /\b(?:last|past) (?:(\d{1,4}) )?(?:(m)in(?:ute)?|(h)our|(d)ay)s?\b/;
const MAX_VALUES = 100;

async function valuesContaining(
  reader: StoreReader,
  { range, where }: Selection,
  words: string[],
): Promise<ValueCount[]> {
  const lists = LIKELY_FIELDS.map((field) => {
    const holding = words.map((word): Condition => ({ op: "pattern", field, parts: ["", stemOf(word), ""] }));
    return countValues(reader, { range, where: allOf(where, anyOf(...holding)) }, field, MAX_VALUES);
  });
  return (await Promise.all(lists)).flat().sort((a, b) => b.count - a.count);
}

function termFor(word: string, values: ValueCount[]): string {
  const intent = SHORTCUTS.find(({ words }) => words.includes(word));
  if (intent) return intent.insert;
  const stem = stemOf(word);
  const exact = values.find(({ value }) => [word, stem].includes(value.toLowerCase()));
  if (exact) return printEquals(exact.field, exact.value);
  if (/^[1-5]\d\d$/.test(word)) return `status:${word}`;
  // Part of an id is not that id.
  const [first, ...others] = /\d/.test(word) ? [] : values.filter(({ value }) => value.toLowerCase().includes(stem));
  if (!first) return printValue(word);
  if (!others.some(({ field }) => field === first.field)) return printEquals(first.field, first.value);
  return printQuery({ type: "match", field: first.field, parts: ["", stem, ""], quoted: false });
}

/** Reads “failed checkouts of user 42” by the values that the logs hold. `filters` must hold too. */
export async function interpretSentence(
  reader: StoreReader,
  question: SearchParams,
  filters?: string,
): Promise<Interpretation | undefined> {
  const sentence =
    plainWordsOf(question.q ?? "")
      ?.join(" ")
      .toLowerCase() ?? "";
  const [phrase = "", amount = "1", ...units] = RECENT.exec(sentence) ?? [];
  const isFieldName = (word: string): boolean => LIKELY_FIELDS.some((field) => field === word);
  const words = sentence
    .replace(phrase, "")
    .split(" ")
    .filter((word) => word && !STOP_WORDS.has(word) && !isFieldName(word));
  if (!words.length) return undefined;

  const within = await parseSelection(reader, { ...question, q: filters });
  const values = await valuesContaining(reader, within, words);
  const terms = [...new Set(words.map((word) => termFor(word, values)))];
  if (terms.join(" ") === sentence) return undefined;

  // With old logs on screen, “the last hour” has nothing, and the page's range is the better guess.
  const queries = [...(phrase ? [[...terms, `time > now-${amount}${units.join("")}`]] : []), terms].map((list) =>
    list.join(" and "),
  );
  const selections = await Promise.all(queries.map((q) => parseSelection(reader, { ...question, q })));
  const metrics = Object.fromEntries(selections.map(({ where }, i) => [`q${i}`, { op: "count", where } as const]));
  const [row] = await reader.aggregate({ ...within, metrics });
  return queries.map((q, i) => ({ q, count: row?.values[`q${i}`] ?? 0 })).find(({ count }) => count > 0);
}
