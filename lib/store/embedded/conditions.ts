import type { TextField } from "@/lib/event/core-fields";
import { NUMBER_SHAPE, numberOf } from "@/lib/util/numbers";
import { isNumberField, isOwnField, nameOf, type Field, type OwnField } from "@/lib/event/fields";
import { SEPARATORS, UNSPACED } from "@/lib/event/words";
import { compileCondition, type Bounds, type Condition, type Leaf } from "@/lib/query/condition";
import type { Selection } from "../store";
import type { Bindings } from "./bindings";
import { hashOfId } from "@/lib/event/id-hash";
import { escapeMarks, NAME_MARK, TYPE_MARK, VALUE_MARK } from "./schema/own-fields";
import { COLUMN_OF } from "./schema/columns";
import { escapeRegExp } from "@/lib/util/text";

export const ID_HASH_COLUMNS: Partial<Record<Field, string>> = { traceId: "trace_key", otherId: "other_key" };
const LOWER_CASE_FIELDS: Field[] = ["level", "kind", "error.hash"];
const OPERATORS = { gt: ">", gte: ">=", lt: "<", lte: "<=" } as const;

const pairHead = (field: OwnField): string => NAME_MARK + escapeMarks(nameOf(field)) + VALUE_MARK;
const joined = (parts: string[], word: string, none: string): string =>
  parts.length ? `(${parts.join(` ${word} `)})` : none;

/** The list of an own field's values, as text. */
export function ownValuesSql(field: OwnField, bind: Bindings): string {
  return `regexp_extract_all(fields, ${bind.text(`(?i:${escapeRegExp(pairHead(field))})([^${TYPE_MARK}]*)`)}, 1)`;
}

/** Text as a number, or NULL: see `numberOf`. */
export function asNumberSql(text: string, bind: Bindings): string {
  return `CASE WHEN regexp_full_match(${text}, ${bind.text(NUMBER_SHAPE)}) THEN TRY_CAST(${text} AS DOUBLE) END`;
}

/** A field's first value, as a number. */
export function numberSql(field: Field, bind: Bindings): string {
  if (isOwnField(field)) return asNumberSql(`${ownValuesSql(field, bind)}[1]`, bind);
  return isNumberField(field) ? COLUMN_OF[field] : asNumberSql(COLUMN_OF[field], bind);
}

function boundsSql(value: string, bounds: Bounds, bind: Bindings): string {
  const tests = (["gt", "gte", "lt", "lte"] as const).flatMap((name) => {
    const bound = bounds[name];
    if (bound === undefined) return [];
    return `${value} ${OPERATORS[name]} ${value === "time" && Number.isInteger(bound) ? bind.long(bound) : bind.double(bound)}`;
  });
  return joined(tests, "AND", `${value} IS NOT NULL`);
}

function wildcardSql(text: string, parts: string[], bind: Bindings): string {
  // A regular expression, since LIKE backtracks.
  return `regexp_full_match(${text}, ${bind.text(`(?is)${parts.map(escapeRegExp).join(".*")}`)})`;
}

/** `toWords`, in SQL. */
function wordsSql(field: TextField, bind: Bindings): string {
  const spaced = `regexp_replace(' ' || lower(${COLUMN_OF[field]}) || ' ', ${bind.text(UNSPACED)}, ' \\0 ', 'g')`;
  return `regexp_replace(${spaced}, ${bind.text(SEPARATORS)}, ' ', 'g')`;
}

function textSql(leaf: Extract<Leaf, { op: "phrase" | "word" }>, bind: Bindings): string {
  const pieces = leaf.op === "phrase" ? leaf.words : leaf.parts.filter(Boolean);
  const test = (words: string): string =>
    leaf.op === "phrase"
      ? `contains(${words}, ${bind.text(` ${leaf.words.join(" ")} `)})`
      : `regexp_matches(${words}, ${bind.text(` ${leaf.parts.map(escapeRegExp).join("[^ ]*")} `)})`;
  const { field } = leaf;
  // A search stops at each first letter of its needle, which must therefore not be the space.
  if (!field && leaf.op === "phrase")
    return `CASE WHEN contains(words, ${bind.text(`${leaf.words.join(" ")} `)}) THEN ${test("words")} END`;
  // Cheap substring tests spare most rows the regular expressions.
  const text = field ? `lower(${COLUMN_OF[field]})` : "words";
  const sieve = pieces.slice(0, 3).map((piece) => `contains(${text}, lower(${bind.text(piece)}))`);
  return `CASE WHEN ${joined(sieve, "AND", "true")} THEN ${test(field ? wordsSql(field, bind) : "words")} END`;
}

function ownFieldSql(leaf: Exclude<Leaf, { op: "phrase" | "word" }>, field: OwnField, bind: Bindings): string {
  const holds = (text: string): string => `contains(lower(fields), lower(${bind.text(text)}))`;
  const some = (test: string): string => `len(list_filter(${ownValuesSql(field, bind)}, lambda v: ${test})) > 0`;
  switch (leaf.op) {
    case "exists":
      return holds(pairHead(field));
    case "equals":
      return joined(
        leaf.values.map((value) => holds(pairHead(field) + escapeMarks(value) + TYPE_MARK)),
        "OR",
        "false",
      );
    case "pattern":
      return some(wildcardSql("v", leaf.parts.map(escapeMarks), bind));
    case "range":
      return some(boundsSql(`(${asNumberSql("v", bind)})`, leaf, bind));
  }
}

function equalsSql(field: Exclude<Field, OwnField>, values: string[], bind: Bindings): string {
  const column = COLUMN_OF[field];
  const oneOf = (value: string, items: string[]): string =>
    items.length ? `${value} IN (${items.join(", ")})` : "false";
  if (isNumberField(field))
    return oneOf(
      column,
      values.flatMap((value) => numberOf(value) ?? []).map((value) => bind.double(value)),
    );
  if (LOWER_CASE_FIELDS.includes(field))
    return oneOf(
      column,
      values.map((value) => bind.text(value.toLowerCase())),
    );
  const exact = oneOf(
    `lower(${column})`,
    values.map((value) => `lower(${bind.text(value)})`),
  );
  const keys = ID_HASH_COLUMNS[field];
  return keys
    ? `(${oneOf(
        keys,
        values.map((value) => bind.integer(hashOfId(value))),
      )} AND ${exact})`
    : exact;
}

function leafSql(leaf: Leaf, bind: Bindings): string {
  if (leaf.op === "phrase" || leaf.op === "word") return textSql(leaf, bind);
  const { field } = leaf;
  if (isOwnField(field)) return ownFieldSql(leaf, field, bind);
  switch (leaf.op) {
    case "exists":
      return `${COLUMN_OF[field]} IS NOT NULL`;
    case "equals":
      return equalsSql(field, leaf.values, bind);
    case "pattern":
      return wildcardSql(
        isNumberField(field) ? `regexp_replace(${COLUMN_OF[field]}::VARCHAR, '\\.0$', '')` : COLUMN_OF[field],
        leaf.parts,
        bind,
      );
    case "range":
      return boundsSql(isNumberField(field) ? COLUMN_OF[field] : `(${numberSql(field, bind)})`, leaf, bind);
  }
}

export function conditionSql(condition: Condition, bind: Bindings): string {
  return compileCondition<string>(condition, {
    and: (parts) => joined(parts, "AND", "true"),
    or: (parts) => joined(parts, "OR", "false"),
    // A missing value fails a test, and so passes its negation.
    not: (part) => `((${part}) IS NOT TRUE)`,
    leaf: (leaf) => leafSql(leaf, bind),
  });
}

export function selectionSql({ range, where }: Selection, bind: Bindings): string {
  return `time >= ${bind.long(range.from)} AND time < ${bind.long(range.to)} AND ${conditionSql(where, bind)}`;
}
