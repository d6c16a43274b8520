// A line's own fields are indexed as `name␟value` terms, so that a few mapped fields hold any number of names.
import type { Fields } from "@/lib/event/event";
import { listOf } from "@/lib/util/collections";
import { numberOf } from "@/lib/util/numbers";
import { MAX_KEYWORD_LENGTH } from "./mapping";

export const SEPARATOR = "\u001f";

export const isIndexedName = (name: string): boolean => name.length < MAX_KEYWORD_LENGTH && !name.includes(SEPARATOR);
export const prefixOf = (name: string): string => name.toLowerCase() + SEPARATOR;
/** An own field's term in `PATHS.unindexed`. All names that cannot be indexed share one term. */
export const unindexedTermOf = (name: string): string => `.${isIndexedName(name) ? name.toLowerCase() : SEPARATOR}`;

const bytes = Buffer.alloc(8);

/** Encodes a number as hex digits whose order as text is the order of the numbers. */
export function sortable(value: number): string {
  bytes.writeDoubleBE(value === 0 ? 0 : value);
  if (value < 0) bytes.forEach((byte, i) => (bytes[i] = ~byte));
  else bytes[0]! ^= 0x80;
  return bytes.toString("hex");
}

/** The terms of these own fields, by their keys under `spoor.search`. */
export function indexFields(fields: Fields): Record<"pairs" | "numbers" | "names" | "long", string[]> {
  const terms = { pairs: [] as string[], numbers: [] as string[], names: [] as string[], long: [] as string[] };
  for (const [name, field] of Object.entries(fields)) {
    const values = listOf(field);
    if (!isIndexedName(name)) terms.long.push(unindexedTermOf(name));
    if (!isIndexedName(name) || !values.length) continue;
    const prefix = prefixOf(name);
    terms.names.push((typeof values[0] === "number" ? "number" : "keyword") + SEPARATOR + name);
    for (const value of values) {
      const number = numberOf(value);
      if (number !== undefined) terms.numbers.push(prefix + sortable(number));
      if (String(value).length > MAX_KEYWORD_LENGTH) terms.long.push(unindexedTermOf(name));
      else terms.pairs.push(prefix + String(value));
    }
  }
  return terms;
}
