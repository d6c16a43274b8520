import type { LogEvent } from "@/lib/event/event";
import { LEVELS, type Level } from "@/lib/event/levels";
import { templateOf } from "@/lib/event/template";
import { toWords } from "@/lib/event/words";
import { printEquals, quote } from "@/lib/query/print";

/** Lines that differ only in their ids, numbers and quoted values. */
export interface Pattern {
  /** The message, with marks such as `<id>` and `<n>` where it varies. */
  template: string;
  /** KQL that finds its lines. */
  query: string;
  /** The gravest level among its lines. */
  level?: Level;
  services: string[];
  events: LogEvent[];
}

const MARK = /<(?:\*|url|time|id|ip|n)>/;
const MAX_PHRASES = 6;
const MAX_EXCLUSIONS = 4;
/** Telling patterns apart compares each with each, so only the commonest take part. */
const MAX_COMPARED = 300;

/** An access line's message is its URL, which its route describes better. */
function accessFacts({ kind, http, message }: LogEvent): [string, string | number][] | undefined {
  const { method, path, route, status } = http ?? {};
  if (kind !== "request" || !method || !path || !route || !status || !message.includes(path)) return undefined;
  return Object.entries({ method, route, status });
}

/** Equal for all the lines of one pattern. */
export function patternOf(event: LogEvent): string {
  const facts = accessFacts(event);
  return facts ? facts.map(([, value]) => value).join(" ") : templateOf(event.message);
}

/** The template's fixed runs of text. One that touches a mark, or was cut, may not be whole words in the lines. */
function phrasesOf(template: string, events: LogEvent[]): string[] {
  const samples = [events[0]!, events.at(-1)!].map(({ message }) => toWords(message.slice(0, 4000)));
  const isWhole = (phrase: string): boolean => {
    const words = toWords(phrase);
    return words.trim() !== "" && samples.every((sample) => sample.includes(words));
  };
  return template
    .split(MARK)
    .map((run) => run.replace(/^[^\p{L}\p{N}]+|[^\p{L}\p{N}]+$/gu, ""))
    .flatMap((run) => [run, run.replace(/\s*\S+$/, "")].find(isWhole) ?? [])
    .slice(0, MAX_PHRASES);
}

interface Group {
  template: string;
  events: LogEvent[];
  phrases: string[];
  /** The template's words, for finding the patterns whose phrases it also holds. */
  words: string;
}

function queryOf(group: Group, rivals: Group[]): string {
  const { template, events, phrases } = group;
  const facts = accessFacts(events[0]!);
  if (facts) return ["kind:request", ...facts.map(([name, value]) => printEquals(name, value))].join(" and ");
  if (!template) return "not message:*";
  const inMessage = (phrase: string): string => `message:${quote(phrase)}`;
  if (!phrases.length) return inMessage(events[0]!.message.slice(0, 200));
  // “Order <id> settled” must not take in “Order <id> settled late”.
  const wanted = phrases.map(toWords);
  const excluded = rivals
    .filter((rival) => rival !== group && wanted.every((words) => rival.words.includes(words)))
    .flatMap((rival) => rival.phrases.find((phrase) => !anyMessageHas(events, phrase)) ?? []);
  const exclusions = [...new Set(excluded)].slice(0, MAX_EXCLUSIONS).map((phrase) => `not ${inMessage(phrase)}`);
  return [...phrases.map(inMessage), ...exclusions].join(" and ");
}

function anyMessageHas(events: LogEvent[], phrase: string): boolean {
  const words = toWords(phrase);
  return events.some(({ message }) => toWords(message.slice(0, 4000)).includes(words));
}

/** Collapses events to their patterns, commonest first. */
export function collapseToPatterns(events: LogEvent[]): Pattern[] {
  const byTemplate = new Map<string, LogEvent[]>();
  for (const event of events) {
    const template = patternOf(event);
    if (!byTemplate.get(template)?.push(event)) byTemplate.set(template, [event]);
  }
  const groups = [...byTemplate]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([template, members]) => ({
      template,
      events: members,
      phrases: phrasesOf(template, members),
      words: toWords(template.split(MARK).join(" 0 ")),
    }));
  const rivals = groups.slice(0, MAX_COMPARED);
  return groups.map((group) => ({
    template: group.template,
    query: queryOf(group, rivals),
    level: LEVELS.findLast((level) => group.events.some((event) => event.level === level)),
    services: [...new Set(group.events.map(({ service }) => service))].sort(),
    events: group.events,
  }));
}
