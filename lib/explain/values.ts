import { listOf, flatten } from "@/lib/event/fields";
import type { LogEvent } from "@/lib/event/event";
import { decodePercents, routeOf } from "@/lib/event/routes";
import { SPELLING_TABLE } from "@/lib/event/spellings";
import { groupBy } from "@/lib/red/group";
import { isSymptomField } from "./field-meanings";

/** `inside` marks a value that was found within a longer text, so that only a phrase search finds it. */
export type Emit = (field: string, value: string, inside?: boolean) => void;

const MAX_VALUE = 200;
const MAX_TEXT = 2000;
const MAX_FIELDS = 200;
const PAIR = /(?:^|[\s?&,;([{])([A-Za-z_][\w.-]{0,40})=("[^"]*"|'[^']*'|[^\s&,;)\]}]+)/g;
/** A word such as `db-3` or `cache.internal:6379`, which names a thing even where no other name takes its place. */
const NAME_LIKE = /^[a-z][\w.-]*(?:[-_]\d{1,3}[a-z]?|:\d{2,5})$/i;
const QUANTITY = /^[\d.,]+(?:ms|s|us|ns|%|[kmg]i?b)$/i;

function parseObject(text: string): object | undefined {
  try {
    return JSON.parse(text) as object;
  } catch {
    return undefined;
  }
}

const wordsOf = ({ message }: LogEvent): string[] =>
  message
    .slice(0, 400)
    .split("\n", 1)[0]!
    .split(/\s+/)
    .map((word) => word.replace(/^[("'[<]+|[)"'\]>,.;:]+$/g, ""));

const shapeOf = (line: LogEvent, words: string[]): string => `${line.service}\n${words.length}\n${words[0]}`;

/** Reads every value of a line: core fields, own fields, and what lies inside JSON strings, `k=v` text and messages. */
export class ValueReader {
  private readonly symptoms = new Map<string, boolean>();
  /** For each shape of message, which of its words vary. */
  private readonly slots = new Map<string, boolean[]>();

  constructor(lines: LogEvent[]) {
    const messages = lines.filter((line) => !line.kind).map((line) => ({ line, words: wordsOf(line) }));
    for (const [shape, alike] of groupBy(messages, ({ line, words }) => shapeOf(line, words))) {
      const varies = alike[0]!.words.map((word, i) => alike.some(({ words }) => words[i] !== word));
      if (varies.filter(Boolean).length <= 0.6 * varies.length) this.slots.set(shape, varies);
    }
  }

  private isSymptom(field: string): boolean {
    if (!this.symptoms.has(field)) this.symptoms.set(field, isSymptomField(field));
    return this.symptoms.get(field)!;
  }

  private readPairs(prefix: string, text: string, emit: Emit): void {
    if (!text.includes("=")) return;
    for (const [, key, value] of text.slice(0, MAX_TEXT).matchAll(PAIR)) {
      this.readValue(prefix + key, decodePercents(value!.replace(/^["']|["']$/g, "")), true, emit);
    }
  }

  private readValue(field: string, value: string, inside: boolean, emit: Emit): void {
    if (!value || value === "-" || value.length > MAX_TEXT || this.isSymptom(field)) return;
    const object = !inside && value.startsWith("{") ? parseObject(value) : undefined;
    if (object) {
      for (const [key, held] of Object.entries(flatten(object))) {
        for (const item of listOf(held)) this.readValue(`${field}.${key}`, String(item), true, emit);
      }
    } else if (!inside && /^[\w.-]+=/.test(value)) this.readPairs(`${field}.`, value, emit);
    else if (/^[\d.:]+(?:(?:, ?| : )[\d.:]+)+$/.test(value))
      for (const item of value.split(/, ?| : /)) emit(field, item, true);
    else if (value.startsWith("/") && routeOf(value) !== value) return;
    else if (value.length <= MAX_VALUE && !value.includes("[redacted") && !QUANTITY.test(value))
      emit(field, value, inside);
  }

  read(line: LogEvent, emit: Emit): void {
    const { host, user, version, http, span, fields, kind } = line;
    const { method, route, path = "" } = http ?? {};
    const stated = new Set<string>();
    for (const name of Object.keys(fields).slice(0, MAX_FIELDS)) {
      // The core field has the same value under the name that works on every source.
      if (/^(?:service|host|user|version)$/.test(SPELLING_TABLE.get(name)?.fact ?? "")) {
        if ([line.service, host, user, version].includes(String(fields[name]))) continue;
      }
      for (const value of listOf(fields[name])) {
        stated.add(String(value));
        this.readValue(name, String(value), false, emit);
      }
    }
    for (const [field, value] of Object.entries({ host, user, version, method, route })) if (value) emit(field, value);
    if (span?.peer && !stated.has(span.peer)) emit("peer", span.peer, true);
    if (kind === "request") {
      emit("source", line.source);
      const [bare = "", query = ""] = path.split("?");
      if (bare && bare !== route && bare.length <= MAX_VALUE) emit("path", bare, query !== "");
      this.readPairs("query.", query, emit);
    }
    if (kind) return;
    this.readPairs("", line.message, emit);
    const words = wordsOf(line);
    const slots = this.slots.get(shapeOf(line, words));
    for (const [i, word] of words.entries()) {
      const telling = (slots?.[i] && /[a-z]/i.test(word)) || NAME_LIKE.test(word);
      if (telling && !/[=/]|redacted/.test(word) && !QUANTITY.test(word)) emit("message", word, true);
    }
  }
}
