import type { LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import { MIN_WORDS, PLACEHOLDER, leadingWordsOf } from "../visits/statement";

/** One logging statement of one service, as far as its lines show it. */
export interface Template {
  /** Unique among the templates that were learnt together. */
  id: number;
  service: string;
  /** The first words of its lines, with `PLACEHOLDER` where they differ. */
  words: string[];
  error: boolean;
}

/** A word that fewer lines have is a name or an id. */
const MIN_LINES_PER_WORD = 3;
/** Two words in one place may be two outcomes, such as “found” and “missing”. More are the values of a variable. */
const MIN_VARIABLE_VALUES = 3;

interface LineGroup extends Omit<Template, "id"> {
  lines: LogEvent[];
  usual: boolean;
}

const keyOf = ({ service, error }: LineGroup, words: string[]): string => `${service} ${error} ${words.join(" ")}`;

/** Replaces each shape's words, and merges the shapes that then look alike. */
function regroup(shapes: LineGroup[], reword: (shape: LineGroup) => string[]): LineGroup[] {
  const byKey = new Map<string, LineGroup>();
  for (const shape of shapes) {
    const words = reword(shape).filter((word, i, all) => word !== PLACEHOLDER || all[i - 1] !== PLACEHOLDER);
    const key = keyOf(shape, words);
    const same = byKey.get(key) ?? { ...shape, words, lines: [] };
    byKey.set(key, same);
    for (const line of shape.lines) same.lines.push(line);
    same.usual ||= shape.usual;
  }
  return [...byKey.values()];
}

function withoutRareWords(shapes: LineGroup[]): LineGroup[] {
  const counts = new Map<string, number>();
  for (const { words, lines } of shapes) {
    for (const word of new Set(words)) counts.set(word, (counts.get(word) ?? 0) + lines.length);
  }
  return regroup(shapes, ({ words }) =>
    words.map((word) => (counts.get(word)! < MIN_LINES_PER_WORD ? PLACEHOLDER : word)),
  );
}

function withoutVariables(shapes: LineGroup[]): LineGroup[] {
  const slotOf = (shape: LineGroup, i: number): string => keyOf(shape, shape.words.with(i, "\n"));
  const values = new Map<string, number>();
  for (const shape of shapes.filter(({ usual, words }) => usual && words.length >= MIN_WORDS)) {
    for (const slot of shape.words.map((_, i) => slotOf(shape, i))) values.set(slot, (values.get(slot) ?? 0) + 1);
  }
  // A path says which route this is, so it stays.
  const varies = (shape: LineGroup, i: number): boolean =>
    !shape.words[i]!.startsWith("/") && (values.get(slotOf(shape, i)) ?? 0) >= MIN_VARIABLE_VALUES;
  return regroup(shapes, (shape) => shape.words.map((word, i) => (varies(shape, i) ? PLACEHOLDER : word)));
}

/**
 * The template of each line. Unlike `templateOf`, this compares lines, and so finds variables that are plain words.
 * Only the `usual` lines say which words vary, so that a new outcome among the `others` is not taken for a value.
 */
export function learnTemplates(usual: LogEvent[], others: LogEvent[]): Map<LogEvent, Template> {
  const shapes = [...usual, ...others].map((line, i): LineGroup => ({
    service: line.service,
    error: isFailureLevel(line.level),
    words: leadingWordsOf(line.message),
    lines: [line],
    usual: i < usual.length,
  }));
  const templates = new Map<LogEvent, Template>();
  const distinct = regroup(shapes, ({ words }) => words);
  for (const [id, { service, words, error, lines }] of withoutVariables(withoutRareWords(distinct)).entries()) {
    const template = { id, service, words, error };
    for (const line of lines) templates.set(line, template);
  }
  return templates;
}
