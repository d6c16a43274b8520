import type { LogEvent, Scalar } from "@/lib/event/event";
import type { TextField } from "@/lib/event/core-fields";
import { listOf } from "@/lib/util/collections";
import { numberOf } from "@/lib/util/numbers";
import { isOwnField, nameOf, valuesOf, type Field } from "@/lib/event/fields";
import { searchWords, toWords } from "@/lib/event/words";
import { compileCondition, withinBounds, type Condition, type Leaf } from "./condition";

export type Predicate = (event: LogEvent) => boolean;

/** Whether the text is these parts with anything between them. Linear, as a regular expression would not be. */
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

function wordsIn(event: LogEvent, field: TextField | undefined): string {
  return field ? toWords(valuesOf(event, field).join(" ")) : searchWords(event);
}

function leafPredicate(leaf: Leaf): Predicate {
  if (leaf.op === "phrase") {
    const phrase = ` ${leaf.words.join(" ")} `;
    return (event) => wordsIn(event, leaf.field).includes(phrase);
  }
  if (leaf.op === "word")
    return (event) =>
      wordsIn(event, leaf.field)
        .split(" ")
        .some((word) => matchesWildcard(word, leaf.parts));
  const read = valueGetter(leaf.field);
  const some =
    (test: (value: Scalar) => boolean): Predicate =>
    (event) =>
      read(event).some(test);
  switch (leaf.op) {
    case "exists":
      return some(() => true);
    case "range":
      return some((value) => withinBounds(numberOf(value) ?? NaN, leaf));
    case "equals": {
      const wanted = new Set(leaf.values.map((value) => value.toLowerCase()));
      return some((value) => wanted.has(String(value).toLowerCase()));
    }
    case "pattern": {
      const parts = leaf.parts.map((part) => part.toLowerCase());
      return some((value) => matchesWildcard(String(value).toLowerCase(), parts));
    }
  }
}

/** A condition as a test on events in memory. */
export function toPredicate(condition: Condition): Predicate {
  return compileCondition<Predicate>(condition, {
    and: (parts) => (event) => parts.every((part) => part(event)),
    or: (parts) => (event) => parts.some((part) => part(event)),
    not: (part) => (event) => !part(event),
    leaf: leafPredicate,
  });
}
