import type { LogEvent } from "@/lib/event/event";
import { LEVELS, type Level } from "@/lib/event/levels";
import { templateOf } from "@/lib/event/message-template";
import { toWords } from "@/lib/event/words";
import { printEquals, quote } from "@/lib/query/syntax/print";
import { groupBy } from "@/lib/util/collections";

/** One service's lines that differ only in their ids, numbers and quoted values. */
export interface Pattern {
  /** The message, with placeholders such as `<id>` and `<n>` where it varies. */
  template: string;
  /** KQL that finds its lines. */
  query: string;
  /** The highest level among its lines. */
  level?: Level;
  service: string;
  events: LogEvent[];
}

const PLACEHOLDER = /<(?:\*|url|time|id|ip|n)>/;
const MAX_PHRASES = 6;
const MAX_EXCLUSIONS = 6;
/** To find exclusions, every pattern is compared with this many of the commonest patterns. */
const MAX_COMPARED = 300;

const wordsOf = ({ message }: LogEvent): string => toWords(message.slice(0, 4000));

/** The method, route and status of an access-log line. They make a better template than its message, which is a URL. */
function accessLogFields({ kind, http, message }: LogEvent): [string, string | number][] | undefined {
  const { method, path, route, status } = http ?? {};
  if (kind !== "request" || !method || !path || !route || !status || !message.includes(path)) return undefined;
  return Object.entries({ method, route, status });
}

function patternOf(event: LogEvent): string {
  const accessFields = accessLogFields(event);
  return accessFields ? accessFields.map(([, value]) => value).join(" ") : templateOf(event.message);
}

/**
 * The runs of fixed text in a template, to search for as phrases. A run next to a placeholder, or at the end of a
 * truncated template, may end within a word. So each is checked against two events, and tried without its last word.
 */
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

interface Group extends Pick<Pattern, "template" | "service" | "events"> {
  phrases: string[];
  /** The words of one of its messages. */
  words: string;
}

const inMessage = (phrase: string): string => `message:${quote(phrase)}`;

/** A term that excludes the rival's events but none of the group's, so that “settled” does not find “settled late”. */
function exclusionFor(rival: Group, { events }: Group): string[] {
  if (accessLogFields(rival.events[0]!) && events.every(({ kind }) => kind !== "request")) return ["not kind:request"];
  const isAbsent = (words: string): boolean => !events.some((event) => wordsOf(event).includes(words));
  const phrase = rival.phrases.find((text) => isAbsent(toWords(text)));
  return phrase ? [`not ${inMessage(phrase)}`] : [];
}

/** The KQL terms that find a group's events within its service. */
function termsOf(group: Group, rivals: Group[]): string[] {
  const { template, service, events, phrases } = group;
  const accessFields = accessLogFields(events[0]!);
  if (accessFields) return ["kind:request", ...accessFields.map(([name, value]) => printEquals(name, value))];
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
  const byTemplate = groupBy(events, (event) => `${event.service}\n${patternOf(event)}`);
  const groups = [...byTemplate.values()]
    .sort((a, b) => b.length - a.length)
    .map((members): Group => {
      const first = members[0]!;
      const template = patternOf(first);
      return {
        template,
        service: first.service,
        events: members,
        phrases: phrasesOf(template, members),
        words: wordsOf(first),
      };
    });
  const rivals = groups.slice(0, MAX_COMPARED);
  return groups.map((group) => ({
    template: group.template,
    query: [printEquals("service", group.service), ...termsOf(group, rivals)].join(" and "),
    level: LEVELS.findLast((level) => group.events.some((event) => event.level === level)),
    service: group.service,
    events: group.events,
  }));
}
