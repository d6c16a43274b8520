import type { TextField } from "@/lib/event/core-fields";
import type { LogEvent, Scalar } from "@/lib/event/event";
import { isOwnField, nameOf, valuesOf, type Field } from "@/lib/event/fields";
import { searchWords, toWords } from "@/lib/event/words";
import { listOf } from "@/lib/util/collections";
import { numberOf } from "@/lib/util/numbers";
import { compileCondition, withinBounds, type Condition, type Leaf } from "./condition";

export type Predicate = (event: LogEvent) => boolean;

/** Whether the text matches the pattern `parts.join("*")`. Unlike a regular expression, this never backtracks. */
export function matchesWildcard(text: string, parts: string[]): boolean {
  const [first = "", last = ""] = [parts[0], parts.at(-1)];
  if (!text.startsWith(first)) return false;
  let at = first.length;
  for (const part of parts.slice(1, -1)) {
    at = text.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return text.length - last.length >= at && text.endsWith(last);
}

function valueGetter(field: Field): (event: LogEvent) => Scalar[] {
  if (!isOwnField(field)) return (event) => valuesOf(event, field);
  const wanted = nameOf(field).toLowerCase();
  return ({ fields }) =>
    Object.keys(fields).flatMap((name) =>
      name.length === wanted.length && name.toLowerCase() === wanted ? listOf(fields[name]) : [],
    );
}

const wordsIn = (event: LogEvent, field: TextField | undefined): string =>
  field ? toWords(valuesOf(event, field).join(" ")) : searchWords(event);

function valueTest(leaf: Exclude<Leaf, { op: "phrase" | "word" }>): (value: Scalar) => boolean {
  if (leaf.op === "exists") return () => true;
  if (leaf.op === "range") return (value) => withinBounds(numberOf(value) ?? NaN, leaf);
  if (leaf.op === "equals") {
    const wanted = new Set(leaf.values.map((value) => value.toLowerCase()));
    return (value) => wanted.has(String(value).toLowerCase());
  }
  const parts = leaf.parts.map((part) => part.toLowerCase());
  return (value) => matchesWildcard(String(value).toLowerCase(), parts);
}

function leafPredicate(leaf: Leaf): Predicate {
  if (leaf.op === "phrase") {
    const phrase = ` ${leaf.words.join(" ")} `;
    return (event) => wordsIn(event, leaf.field).includes(phrase);
  }
  if (leaf.op === "word") {
    const matches = (word: string): boolean => matchesWildcard(word, leaf.parts);
    return (event) => wordsIn(event, leaf.field).split(" ").some(matches);
  }
  const [getValues, matches] = [valueGetter(leaf.field), valueTest(leaf)];
  return (event) => getValues(event).some(matches);
}

/** Compiles a condition to a function that tests an event in memory, with the same result as a store. */
export function toPredicate(condition: Condition): Predicate {
  return compileCondition<Predicate>(condition, {
    and: (parts) => (event) => parts.every((part) => part(event)),
    or: (parts) => (event) => parts.some((part) => part(event)),
    not: (part) => (event) => !part(event),
    leaf: leafPredicate,
  });
}
