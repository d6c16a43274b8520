import type { LogEvent } from "@/lib/event/event";
import { LEVELS, type Level } from "@/lib/event/levels";
import { templateOf } from "@/lib/event/message-template";
import { toWords } from "@/lib/event/words";
import { printEquals, quote } from "@/lib/query/syntax/print";

/** One service's lines that differ only in their ids, numbers and quoted values. */
export interface Pattern {
  /** The message, with marks such as `<id>` and `<n>` where it varies. */
  template: string;
  /** KQL that finds its lines. */
  query: string;
  /** The gravest level among its lines. */
  level?: Level;
  service: string;
  events: LogEvent[];
}

const PLACEHOLDER = /<(?:\*|url|time|id|ip|n)>/;
const MAX_PHRASES = 6;
const MAX_EXCLUSIONS = 6;
/** Telling patterns apart compares each with each, so only the commonest take part. */
const MAX_COMPARED = 300;

const wordsOf = ({ message }: LogEvent): string => toWords(message.slice(0, 4000));

/** An access line's message is its URL, which its route describes better. */
function accessLogFields({ kind, http, message }: LogEvent): [string, string | number][] | undefined {
  const { method, path, route, status } = http ?? {};
  if (kind !== "request" || !method || !path || !route || !status || !message.includes(path)) return undefined;
  return Object.entries({ method, route, status });
}

/** The template of the pattern that the event belongs to. */
export function patternOf(event: LogEvent): string {
  const facts = accessLogFields(event);
  return facts ? facts.map(([, value]) => value).join(" ") : templateOf(event.message);
}

/** The template's fixed runs of text. One that touches a mark, or was cut, may not be whole words in the lines. */
function phrasesOf(template: string, events: LogEvent[]): string[] {
  const samples = [events[0]!, events.at(-1)!].map(wordsOf);
  const isWhole = (phrase: string): boolean => {
    const words = toWords(phrase);
    return words.trim() !== "" && samples.every((sample) => sample.includes(words));
  };
  return template
    .split(PLACEHOLDER)
    .map((run) => run.replace(/^[^\p{L}\p{N}]+|[^\p{L}\p{N}]+$/gu, ""))
    .flatMap((run) => [run, run.replace(/\s*\S+$/, "")].find(isWhole) ?? [])
    .slice(0, MAX_PHRASES);
}

interface Group {
  template: string;
  service: string;
  events: LogEvent[];
  phrases: string[];
  /** The words of one of its messages. */
  words: string;
}

const inMessage = (phrase: string): string => `message:${quote(phrase)}`;

/** A term that shuts out the rival's lines and none of the group's: “settled” must not take in “settled late”. */
function exclusionFor(rival: Group, { events }: Group): string[] {
  if (accessLogFields(rival.events[0]!) && events.every(({ kind }) => kind !== "request")) return ["not kind:request"];
  const isAbsent = (words: string): boolean => !events.some((event) => wordsOf(event).includes(words));
  const phrase = rival.phrases.find((text) => isAbsent(toWords(text)));
  return phrase ? [`not ${inMessage(phrase)}`] : [];
}

function termsOf(group: Group, rivals: Group[]): string[] {
  const { template, service, events, phrases } = group;
  const facts = accessLogFields(events[0]!);
  if (facts) return ["kind:request", ...facts.map(([name, value]) => printEquals(name, value))];
  if (!template) return ["not message:*"];
  const wanted = phrases.map(toWords);
  const exclusions = rivals
    .filter((rival) => rival !== group && rival.service === service)
    .filter((rival) => wanted.every((words) => rival.words.includes(words)))
    .flatMap((rival) => exclusionFor(rival, group));
  return [...phrases.map(inMessage), ...[...new Set(exclusions)].slice(0, MAX_EXCLUSIONS)];
}

/** Collapses events to their patterns, commonest first. */
export function collapseToPatterns(events: LogEvent[]): Pattern[] {
  const members = new Map<string, Pick<Group, "template" | "service" | "events">>();
  for (const event of events) {
    const [template, service] = [patternOf(event), event.service];
    const key = `${service}\n${template}`;
    if (!members.get(key)?.events.push(event)) members.set(key, { template, service, events: [event] });
  }
  const groups = [...members.values()]
    .sort((a, b) => b.events.length - a.events.length)
    .map((group) => ({ ...group, phrases: phrasesOf(group.template, group.events), words: wordsOf(group.events[0]!) }));
  const rivals = groups.slice(0, MAX_COMPARED);
  return groups.map((group) => ({
    template: group.template,
    query: [printEquals("service", group.service), ...termsOf(group, rivals)].join(" and "),
    level: LEVELS.findLast((level) => group.events.some((event) => event.level === level)),
    service: group.service,
    events: group.events,
  }));
}
