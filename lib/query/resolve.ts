import { CORE_FIELDS, type CoreField, type TextField } from "@/lib/event/core-fields";
import { isNumberField, isOwnField, isTextField, ownField, type Field } from "@/lib/event/fields";
import { HTTP_METHODS } from "@/lib/event/http";
import { LEVELS, parseLevel } from "@/lib/event/levels";
import { splitWords } from "@/lib/event/words";
import { parseInstant, type TimeContext } from "@/lib/time/parse-range";
import { MINUTE_MS } from "@/lib/time/units";
import { numberOf } from "@/lib/util/numbers";
import { Problem } from "@/lib/util/problem";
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
import { BOUND_NAMES, type MatchNode, type QueryNode, type RangeNode } from "./syntax/tree";

export interface ResolveContext extends TimeContext {
  /** Names that no event has as an own field. Such a `name:value` may be pasted text, so text is searched too. */
  unknownFields?: ReadonlySet<string>;
}

/** Stands in for `*` while text is split into words, which would drop a star. It is a letter that logs do not use. */
const WILDCARD_PLACEHOLDER = "\u01c1";
/** Core fields with everyday names, which a line may also use for something else. A query searches both meanings. */
const AMBIGUOUS_FIELDS = new Set<CoreField>(["id", "kind", "format", "source", "version", "user", "route"]);

/** Full-text search: each run of plain words is a phrase, and each word with a wildcard is matched by itself. */
function textCondition(parts: string[], field?: TextField): Condition {
  const pieces: Condition[] = [];
  let run: string[] = [];
  const endRun = (): void => {
    // With no wildcard, keep the text as typed: an index that is not Spoor's splits it with its own analyser.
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
  // Punctuation is not searched, so text with no words matches every event.
  return allOf(...pieces);
}

function valueCondition(field: Field, parts: string[]): Condition {
  if (parts.length > 1 && parts.every((part) => !part)) return exists(field);
  if (isTextField(field)) return allOf(parts.join("").trim() === "" && NEVER, textCondition(parts, field));
  return parts.length > 1 ? { op: "pattern", field, parts } : equals(field, parts[0]!);
}

/** A class of statuses, such as `5xx` or `40*`. */
function statusCondition(parts: string[]): Condition | undefined {
  const [, digits] = /^([1-5]\d?)(?:\*|x+)$/i.exec(parts.join("*")) ?? [];
  if (!digits) return undefined;
  const width = 10 ** (3 - digits.length);
  return between("status", { gte: Number(digits) * width, lt: (Number(digits) + 1) * width });
}

/** `name:value` for a core field. A value that it cannot hold is looked for in the own field of that name. */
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
  if (field === "traceId") return anyOf(core, valueCondition("otherId", parts));
  if (field === "method") return HTTP_METHODS.has(text.toUpperCase()) ? core : anyOf(core, own);
  if (field === "path") {
    if (!text.startsWith("/")) return anyOf(core, own);
    // `path:/a` also finds `/a?b=1`, unless the value has a query string or ends in a wildcard already.
    const withQueryString = [...parts.slice(0, -1), `${parts.at(-1)}?`, ""];
    return anyOf(core, !/[?]|\*$/.test(text) && { op: "pattern", field, parts: withQueryString });
  }
  return AMBIGUOUS_FIELDS.has(field) && !context.unknownFields?.has(name) ? anyOf(core, own) : core;
}

function resolveMatch({ field: name, parts }: MatchNode, context: ResolveContext): Condition {
  if (name === undefined) return textCondition(parts);
  const core = coreFieldNamed(name);
  if (core) return coreCondition(core, name, parts, context);
  const textField = textFieldSpelledAs(name);
  const mayBeText = !textField && context.unknownFields?.has(name) && parts.join("") !== "";
  return anyOf(
    valueCondition(ownField(name), parts),
    textField && valueCondition(textField, parts),
    mayBeText && textCondition([`${name}:${parts[0]}`, ...parts.slice(1)]),
  );
}

/** A value as the number that it is compared by: epoch milliseconds, a level's rank, milliseconds, or itself. */
function parseBound(field: Field, text: string, context: ResolveContext): number | undefined {
  if (field === "time") return parseInstant(text, context);
  if (field === "level") {
    const level = parseLevel(text);
    return level && LEVELS.indexOf(level);
  }
  const [, amount, unit] = (field === "durationMs" && /^([\d.]+)(ms|s|m)$/.exec(text)) || [];
  return amount ? numberOf(Number(amount) * (unit === "m" ? MINUTE_MS : unit === "s" ? 1000 : 1)) : numberOf(text);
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

/** Turns a syntax tree into a `Condition`. What names and values mean is decided here, so all stores agree on it. */
export function resolveQuery(node: QueryNode, context: ResolveContext): Condition {
  switch (node.type) {
    case "all":
      return ALWAYS;
    case "and":
      return allOf(...node.children.map((child) => resolveQuery(child, context)));
    case "or":
      return anyOf(...node.children.map((child) => resolveQuery(child, context)));
    case "not": {
      // Double negations are removed, since a long run of them would nest deeper than a store allows.
      const child = resolveQuery(node.child, context);
      return child.op === "not" ? child.of : not(child);
    }
    case "match":
      return resolveMatch(node, context);
    case "range":
      return resolveRange(node, context);
  }
}
