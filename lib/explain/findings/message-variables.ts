import { groupBy } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import { splitUrl } from "@/lib/event/http";

/** A word such as `db-3` or `10.0.0.5:6379` is a value even if it never varies between messages. */
const NAME_LIKE = /^(?:[a-z][\w.-]*[-_]\d{1,3}[a-z]?|[\w.-]+:\d{2,5})$/i;
const UNIT = /^(?:ms|s|us|ns|%|[kmg]i?b|bytes|millis\w*|sec\w*)$/i;
const MAX_VARYING_SHARE = 0.6;

function wordsOf(message: string): string[] {
  const [head = ""] = message.slice(0, 400).split("\n", 1);
  return head.split(/\s+/).map((word) => {
    const bare = word.replace(/^[("'[<]+|[)"'\]>,.;:]+$/g, "");
    return splitUrl(bare).authority ?? bare;
  });
}

/** The words of a text that name a host, a replica or the like. */
export const namesIn = (text: string): string[] => wordsOf(text).filter((word) => NAME_LIKE.test(word));

const shapeOf = ({ service }: LogEvent, words: string[]): string => `${service}\n${words.length}\n${words[0]}`;

/** Finds values in free text: the words that vary between messages that are otherwise alike. */
export class MessageVariables {
  private readonly words: Map<LogEvent, string[]>;
  private readonly varying = new Map<string, boolean[]>();

  constructor(lines: LogEvent[]) {
    this.words = new Map(lines.map((line) => [line, wordsOf(line.message)]));
    for (const [shape, alike] of groupBy(this.words, ([line, words]) => shapeOf(line, words))) {
      const varies = alike[0]![1].map((word, i) => alike.some(([, words]) => words[i] !== word));
      if (varies.filter(Boolean).length <= MAX_VARYING_SHARE * varies.length) this.varying.set(shape, varies);
    }
  }

  /** A message's values, each with a field name. A bare number is named by the word before it, as in “shelf 7”. */
  valuesOf(line: LogEvent): [string, string][] {
    const words = this.words.get(line) ?? [];
    const varies = this.varying.get(shapeOf(line, words));
    return words.flatMap((word, i): [string, string][] => {
      if (!(varies?.[i] || NAME_LIKE.test(word)) || /[=/]/.test(word)) return [];
      if (!/^[\d.,]+$/.test(word)) return [["message", word]];
      const label = words[i - 1] ?? "";
      return /^[a-z]{4,}$/i.test(label) && !UNIT.test(words[i + 1] ?? "") ? [[label.toLowerCase(), word]] : [];
    });
  }
}
