import { CORE_FIELDS, type CoreField, type TextField } from "@/lib/event/core-fields";
import { numberOf } from "@/lib/util/numbers";
import { isNumberField, isOwnField, isTextField, ownField, type Field } from "@/lib/event/fields";
import { LEVELS, parseLevel } from "@/lib/event/levels";
import { Problem } from "@/lib/util/problem";
import { HTTP_METHODS } from "@/lib/event/http";
import { splitWords } from "@/lib/event/words";
import {
  allOf,
  ALWAYS,
  anyOf,
  between,
  equals,
  exists,
  NEVER,
  not,
  withinBounds,
  type Bounds,
  type Condition,
} from "./condition";
import { coreFieldNamed, fieldNamed, textFieldSpelledAs } from "./field-names";
import { parseInstant } from "@/lib/time/range";
import { BOUND_NAMES, type MatchNode, type QueryNode, type RangeNode } from "./syntax/tree";

export interface ResolveContext {
  now: number;
  zone: string;
  /** Names that no event has. Such a `name:value` is more likely pasted text, and is searched as text too. */
  unknownFields?: ReadonlySet<string>;
}

/** A letter that no log uses, which carries a wildcard through the splitting into words. */
const WILDCARD_PLACEHOLDER = "\u01c1";

function textCondition(parts: string[], field?: TextField): Condition {
  const pieces: Condition[] = [];
  let run: string[] = [];
  const endRun = (): void => {
    // The text as typed suits other people's analysers better, where it is all one phrase.
    if (run.length)
      pieces.push({ op: "phrase", field, words: run, text: parts.length === 1 ? parts[0]! : run.join(" ") });
    run = [];
  };
  for (const word of splitWords(parts.join(WILDCARD_PLACEHOLDER))) {
    if (!word.includes(WILDCARD_PLACEHOLDER)) run.push(word);
    else {
      endRun();
      if (word.replaceAll(WILDCARD_PLACEHOLDER, ""))
        pieces.push({ op: "word", field, parts: word.split(WILDCARD_PLACEHOLDER) });
    }
  }
  endRun();
  // Punctuation is not searched, so alone it narrows nothing.
  return allOf(...pieces);
}

function valueCondition(field: Field, parts: string[]): Condition {
  if (parts.length > 1 && parts.every((part) => !part)) return exists(field);
  if (isTextField(field)) return allOf(parts.join("").trim() === "" && NEVER, textCondition(parts, field));
  return parts.length > 1 ? { op: "pattern", field, parts } : equals(field, parts[0]!);
}

function statusCondition(parts: string[]): Condition | undefined {
  const [, digits] = /^([1-5]\d?)(?:\*|x+)$/i.exec(parts.join("*")) ?? [];
  if (!digits) return undefined;
  const width = 10 ** (3 - digits.length);
  return between("status", { gte: Number(digits) * width, lt: (Number(digits) + 1) * width });
}

function coreCondition(field: CoreField, name: string, parts: string[], context: ResolveContext): Condition {
  const own = valueCondition(ownField(name), parts);
  const text = parts.join("*");
  if (CORE_FIELDS[field].alsoOwn) return anyOf(valueCondition(field, parts), !context.unknownFields?.has(name) && own);
  if (text === "*") return exists(field);
  if (field === "level") {
    const level = parseLevel(text);
    return level ? equals("level", level) : anyOf(parts.length > 1 && valueCondition(field, parts), own);
  }
  if (isNumberField(field)) {
    const value = parseBound(field, text, context);
    return value === undefined
      ? (field === "status" && statusCondition(parts)) || own
      : between(field, { gte: value, lte: value });
  }
  const core = valueCondition(field, parts);
  switch (field) {
    case "traceId":
      return anyOf(core, valueCondition("otherId", parts));
    case "method":
      return HTTP_METHODS.has(text.toUpperCase()) ? core : anyOf(core, own);
    case "path":
      // A path finds its requests whatever their query string.
      if (!text.startsWith("/")) return anyOf(core, own);
      return anyOf(
        core,
        !/[?]|\*$/.test(text) && { op: "pattern", field, parts: [...parts.slice(0, -1), `${parts.at(-1)}?`, ""] },
      );
    case "id":
    case "kind":
    case "format":
    case "source":
    case "version":
    case "user":
    case "route":
      // Common words, which a document may also use for something of its own.
      return context.unknownFields?.has(name) ? core : anyOf(core, own);
    default:
      return core;
  }
}

function resolveMatch({ field: name, parts }: MatchNode, context: ResolveContext): Condition {
  if (name === undefined) return textCondition(parts);
  const core = coreFieldNamed(name);
  if (core) return coreCondition(core, name, parts, context);
  const text = textFieldSpelledAs(name);
  const pasted = !text && context.unknownFields?.has(name) && parts.join("") !== "";
  return anyOf(
    valueCondition(ownField(name), parts),
    text && valueCondition(text, parts),
    pasted && textCondition([`${name}:${parts[0]}`, ...parts.slice(1)]),
  );
}

function parseBound(field: Field, text: string, { now, zone }: ResolveContext): number | undefined {
  if (field === "time") return parseInstant(text, { now, zone });
  if (field === "level") {
    const level = parseLevel(text);
    return level && LEVELS.indexOf(level);
  }
  const [, amount, unit] = (field === "durationMs" && /^([\d.]+)(ms|s|m)$/.exec(text)) || [];
  return amount ? numberOf(Number(amount) * (unit === "m" ? 60_000 : unit === "s" ? 1000 : 1)) : numberOf(text);
}

function resolveRange(node: RangeNode, context: ResolveContext): Condition {
  const field = fieldNamed(node.field);
  const bounds: Bounds = {};
  for (const name of BOUND_NAMES) {
    const text = node[name];
    if (text === undefined) continue;
    bounds[name] = parseBound(field, text, context);
    const needed = field === "time" ? "a time" : field === "level" ? "a level" : "a number";
    if (bounds[name] === undefined)
      throw new Problem("bad_query", `Comparing ${node.field} needs ${needed}, and “${text}” is not one.`);
  }
  if (field === "level") return equals("level", ...LEVELS.filter((_, index) => withinBounds(index, bounds)));
  if (isTextField(field))
    throw new Problem("bad_query", `${node.field} holds text, which cannot be compared with a number.`);
  const alsoOwn = !isOwnField(field) && CORE_FIELDS[field].alsoOwn;
  return anyOf(between(field, bounds), alsoOwn && between(ownField(node.field), bounds));
}

/** Gives a query its meaning, the same for every store. */
export function resolveQuery(node: QueryNode, context: ResolveContext): Condition {
  switch (node.type) {
    case "all":
      return ALWAYS;
    case "and":
      return allOf(...node.children.map((child) => resolveQuery(child, context)));
    case "or":
      return anyOf(...node.children.map((child) => resolveQuery(child, context)));
    case "not": {
      // Negations cancel out here, since a long run of them would nest deeper than a store allows.
      const child = resolveQuery(node.child, context);
      return child.op === "not" ? child.of : not(child);
    }
    case "match":
      return resolveMatch(node, context);
    case "range":
      return resolveRange(node, context);
  }
}
