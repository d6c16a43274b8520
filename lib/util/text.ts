/** Text as a pattern that matches just that text, in JavaScript and in RE2. */
export const escapeRegExp = (text: string): string => text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");

/** Words as a list in a sentence: "a, b and c", or as a disjunction "a, b or c". */
export const listed = (words: Iterable<string>, type: "conjunction" | "disjunction" = "conjunction"): string =>
  new Intl.ListFormat("en-GB", { type }).format(words);

const INTEGER = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

/** Rounds a number and separates its thousands: 28,735. */
export const formatInteger = (value: number): string => INTEGER.format(value);

/** A count with its noun: "1 line", "2,000 lines". */
export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${formatInteger(count)} ${count === 1 ? noun : plural}`;
