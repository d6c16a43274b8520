// Compiles a `Condition` to SQL.
import type { TextField } from "@/lib/event/core-fields";
import { isNumberField, isOwnField, nameOf, type Field, type OwnField } from "@/lib/event/fields";
import { hashOfId } from "@/lib/event/id-hash";
import { SEPARATORS, UNSPACED } from "@/lib/event/words";
import { compileCondition, type Bounds, type Condition, type Leaf } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { NUMBER_SHAPE, numberOf } from "@/lib/util/numbers";
import { escapeRegExp } from "@/lib/util/text";
import type { Selection } from "../store";
import { COLUMN_OF } from "./schema/columns";
import { escapeMarks, NAME_MARK, TYPE_MARK, VALUE_MARK } from "./schema/own-fields";
import type { Bindings } from "./statements";

export const ID_HASH_COLUMNS: Partial<Record<Field, string>> = { traceId: "trace_key", otherId: "other_key" };
/** These are stored in lower case, so comparing them needs no `lower()`. */
const LOWER_CASE_FIELDS: Field[] = ["level", "kind", "error.hash"];
const OPERATORS = { gt: ">", gte: ">=", lt: "<", lte: "<=" } as const;

const pairPrefixOf = (field: OwnField): string => NAME_MARK + escapeMarks(nameOf(field)) + VALUE_MARK;
const andSql = (parts: string[]): string => (parts.length ? `(${parts.join(" AND ")})` : "true");
const orSql = (parts: string[]): string => (parts.length ? `(${parts.join(" OR ")})` : "false");

/** The list of an own field's values, as text. */
export function ownValuesSql(field: OwnField, bind: Bindings): string {
  return `regexp_extract_all(fields, ${bind.text(`(?i:${escapeRegExp(pairPrefixOf(field))})([^${TYPE_MARK}]*)`)}, 1)`;
}

/** A field's value; of an own field with several, the first. */
export const valueSql = (field: Field, bind: Bindings): string =>
  isOwnField(field) ? `${ownValuesSql(field, bind)}[1]` : COLUMN_OF[field];

/** `numberOf` in SQL: text as a number, or NULL. */
function asNumberSql(text: string, bind: Bindings): string {
  return `(CASE WHEN regexp_full_match(${text}, ${bind.text(NUMBER_SHAPE)}) THEN TRY_CAST(${text} AS DOUBLE) END)`;
}

export const numberSql = (field: Field, bind: Bindings): string =>
  isNumberField(field) ? valueSql(field, bind) : asNumberSql(valueSql(field, bind), bind);

function boundsSql(value: string, bounds: Bounds, bind: Bindings): string {
  const tests = (["gt", "gte", "lt", "lte"] as const).flatMap((name) => {
    const bound = bounds[name];
    if (bound === undefined) return [];
    return `${value} ${OPERATORS[name]} ${value === "time" && Number.isInteger(bound) ? bind.long(bound) : bind.double(bound)}`;
  });
  return tests.length ? andSql(tests) : `${value} IS NOT NULL`;
}

/** Uses a regular expression, which runs in linear time, whereas LIKE backtracks. */
function wildcardSql(text: string, parts: string[], bind: Bindings): string {
  return `regexp_full_match(${text}, ${bind.text(`(?is)${parts.map(escapeRegExp).join(".*")}`)})`;
}

/** `toWords` in SQL. */
function wordsSql(field: TextField, bind: Bindings): string {
  const spaced = `regexp_replace(' ' || lower(${COLUMN_OF[field]}) || ' ', ${bind.text(UNSPACED)}, ' \\0 ', 'g')`;
  return `regexp_replace(${spaced}, ${bind.text(SEPARATORS)}, ' ', 'g')`;
}

/** A full-text search. CASE makes DuckDB run a cheap substring test first, which spares most rows the exact test. */
function textSql(leaf: Extract<Leaf, { op: "phrase" | "word" }>, bind: Bindings): string {
  const { field } = leaf;
  const words = field ? wordsSql(field, bind) : "words";
  const exact =
    leaf.op === "phrase"
      ? `contains(${words}, ${bind.text(` ${leaf.words.join(" ")} `)})`
      : `regexp_matches(${words}, ${bind.text(` ${leaf.parts.map(escapeRegExp).join("[^ ]*")} `)})`;
  // `contains` stops to compare wherever it meets the needle's first byte, so a needle that begins with a space is slow.
  if (!field && leaf.op === "phrase")
    return `CASE WHEN contains(words, ${bind.text(`${leaf.words.join(" ")} `)}) THEN ${exact} END`;
  const text = field ? `lower(${COLUMN_OF[field]})` : "words";
  const needles = leaf.op === "phrase" ? leaf.words : leaf.parts.filter(Boolean);
  const prefilter = needles.slice(0, 3).map((needle) => `contains(${text}, lower(${bind.text(needle)}))`);
  return `CASE WHEN ${andSql(prefilter)} THEN ${exact} END`;
}

function ownFieldSql(leaf: Exclude<Leaf, { op: "phrase" | "word" }>, field: OwnField, bind: Bindings): string {
  const contains = (text: string): string => `contains(lower(fields), lower(${bind.text(text)}))`;
  const some = (test: string): string => `len(list_filter(${ownValuesSql(field, bind)}, lambda v: ${test})) > 0`;
  switch (leaf.op) {
    case "exists":
      return contains(pairPrefixOf(field));
    case "equals":
      return orSql(leaf.values.map((value) => contains(pairPrefixOf(field) + escapeMarks(value) + TYPE_MARK)));
    case "pattern":
      return some(wildcardSql("v", leaf.parts.map(escapeMarks), bind));
    case "range":
      return some(boundsSql(asNumberSql("v", bind), leaf, bind));
  }
}

function inSql<T>(column: string, values: T[], bindOne: (value: T) => string): string {
  return values.length ? `${column} IN (${values.map(bindOne).join(", ")})` : "false";
}

function equalsSql(field: Exclude<Field, OwnField>, values: string[], bind: Bindings): string {
  const column = COLUMN_OF[field];
  if (isNumberField(field)) {
    const numbers = values.flatMap((value) => numberOf(value) ?? []);
    return inSql(column, numbers, bind.double);
  }
  if (LOWER_CASE_FIELDS.includes(field)) return inSql(column, values, (value) => bind.text(value.toLowerCase()));
  const exact = inSql(`lower(${column})`, values, (value) => `lower(${bind.text(value)})`);
  const hashColumn = ID_HASH_COLUMNS[field];
  return hashColumn ? andSql([inSql(hashColumn, values.map(hashOfId), bind.integer), exact]) : exact;
}

function leafSql(leaf: Leaf, bind: Bindings): string {
  if (leaf.op === "phrase" || leaf.op === "word") return textSql(leaf, bind);
  const { field } = leaf;
  if (isOwnField(field)) return ownFieldSql(leaf, field, bind);
  const column = COLUMN_OF[field];
  const text = isNumberField(field) ? `regexp_replace(${column}::VARCHAR, '\\.0$', '')` : column;
  switch (leaf.op) {
    case "exists":
      return `${column} IS NOT NULL`;
    case "equals":
      return equalsSql(field, leaf.values, bind);
    case "pattern":
      return wildcardSql(text, leaf.parts, bind);
    case "range":
      return boundsSql(numberSql(field, bind), leaf, bind);
  }
}

export function conditionSql(condition: Condition, bind: Bindings): string {
  return compileCondition<string>(condition, {
    and: andSql,
    or: orSql,
    // A test of a missing value is NULL, and its negation must be true.
    not: (part) => `((${part}) IS NOT TRUE)`,
    leaf: (leaf) => leafSql(leaf, bind),
  });
}

export const rangeSql = ({ from, to }: TimeRange, bind: Bindings): string =>
  `time >= ${bind.long(from)} AND time < ${bind.long(to)}`;

export const selectionSql = ({ range, where }: Selection, bind: Bindings): string =>
  `${rangeSql(range, bind)} AND ${conditionSql(where, bind)}`;

export function leavesOf(condition: Condition): Leaf[] {
  if (!("of" in condition)) return [condition];
  return condition.op === "not" ? leavesOf(condition.of) : condition.of.flatMap(leavesOf);
}
