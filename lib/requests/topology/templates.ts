import type { LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import { leadingWordsOf, MIN_WORDS, PLACEHOLDER } from "../visits/statement";

/** One logging statement of one service, as inferred from its lines. */
export interface Template {
  /** Unique among the templates that were learnt together. */
  id: number;
  service: string;
  /** The first words of its lines, with `PLACEHOLDER` where they differ. */
  words: string[];
  error: boolean;
}

/** A word that occurs in fewer lines than this is taken for a name or an id. */
const MIN_LINES_PER_WORD = 3;
/** Two different words in one position may be two outcomes, such as “found” and “missing”. More are a variable. */
const MIN_VARIABLE_VALUES = 3;

interface LineGroup extends Omit<Template, "id"> {
  lines: LogEvent[];
  usual: boolean;
}

const keyOf = ({ service, error }: LineGroup, words: string[]): string => `${service} ${error} ${words.join(" ")}`;

/** Replaces each group's words, and merges the groups that then have the same words. */
function regroup(groups: LineGroup[], reword: (group: LineGroup) => string[]): LineGroup[] {
  const byKey = new Map<string, LineGroup>();
  for (const group of groups) {
    const words = reword(group).filter((word, i, all) => word !== PLACEHOLDER || all[i - 1] !== PLACEHOLDER);
    const key = keyOf(group, words);
    const same = byKey.get(key) ?? { ...group, words, lines: [] };
    byKey.set(key, same);
    for (const line of group.lines) same.lines.push(line);
    same.usual ||= group.usual;
  }
  return [...byKey.values()];
}

function withoutRareWords(groups: LineGroup[]): LineGroup[] {
  const counts = new Map<string, number>();
  for (const { words, lines } of groups) {
    for (const word of new Set(words)) counts.set(word, (counts.get(word) ?? 0) + lines.length);
  }
  return regroup(groups, ({ words }) =>
    words.map((word) => (counts.get(word)! < MIN_LINES_PER_WORD ? PLACEHOLDER : word)),
  );
}

function withoutVariables(groups: LineGroup[]): LineGroup[] {
  const slotOf = (group: LineGroup, i: number): string => keyOf(group, group.words.with(i, "\n"));
  const values = new Map<string, number>();
  for (const group of groups.filter(({ usual, words }) => usual && words.length >= MIN_WORDS)) {
    for (const slot of group.words.map((_, i) => slotOf(group, i))) values.set(slot, (values.get(slot) ?? 0) + 1);
  }
  // A path identifies the route, so it is never treated as a variable.
  const varies = (group: LineGroup, i: number): boolean =>
    !group.words[i]!.startsWith("/") && (values.get(slotOf(group, i)) ?? 0) >= MIN_VARIABLE_VALUES;
  return regroup(groups, (group) => group.words.map((word, i) => (varies(group, i) ? PLACEHOLDER : word)));
}

/**
 * The template of each line. Unlike `templateOf`, this compares lines, and so finds variables that are plain words.
 * Only the `usual` lines say which words vary, so that a new outcome among the `others` is not taken for a value.
 */
export function learnTemplates(usual: LogEvent[], others: LogEvent[]): Map<LogEvent, Template> {
  const groups = [...usual, ...others].map((line, i): LineGroup => ({
    service: line.service,
    error: isFailureLevel(line.level),
    words: leadingWordsOf(line.message),
    lines: [line],
    usual: i < usual.length,
  }));
  const templates = new Map<LogEvent, Template>();
  const distinct = regroup(groups, ({ words }) => words);
  for (const [id, { service, words, error, lines }] of withoutVariables(withoutRareWords(distinct)).entries()) {
    const template = { id, service, words, error };
    for (const line of lines) templates.set(line, template);
  }
  return templates;
}
