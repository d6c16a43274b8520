// The dataset of the indices that Spoor wrote. Their mapping is known, so nothing has to be detected.
import { CORE_FIELDS, type CoreField } from "@/lib/event/core-fields";
import { isOwnField, isTextField, nameOf, type Field } from "@/lib/event/fields";
import type { Leaf } from "@/lib/query/condition";
import type { FieldInfo } from "../../store";
import { bucketsOf } from "../connection/aggregates";
import type { Searcher } from "../connection/searcher";
import type { Binding, Dataset, IndexedField, NumericField, Translation } from "../plan/dataset";
import { ALL, and, exists, inRange, matchPhrase, MAX_TERMS, not, or, terms, wildcard, type Query } from "../plan/dsl";
import { candidatesOnly, exactly, keywordQuery, translateLeaf, type ValueLeaf } from "../plan/translate";
import { fromDocument } from "./document";
import { UNMAPPED_IN_FORMAT_1 } from "./format-1";
import { ADDED_FIELDS, foldedOf, numberTypeOf, PATHS, wordsPathOf } from "./mapping";
import { isIndexedName, prefixOf, SEPARATOR, sortable, unindexedTermOf } from "./pairs";

const MAX_FIELD_NAMES = 10_000;
/** The standard tokeniser splits longer words. */
const MAX_WORD_LENGTH = 255;

const numericField = (path: string, mapped: string): NumericField => ({ type: "number", scale: 1, path, mapped });
const keywordField = (path: string) => ({ type: "keyword", path, folded: foldedOf(path) }) as const;

/** The documents that have an own field of one of these names. */
function hasName(...names: string[]): Query {
  return terms(
    foldedOf(PATHS.names),
    names.flatMap((name) => ["number", "keyword"].map((type) => type + SEPARATOR + name)),
  );
}

/** The documents that may have this core field although the index lacks its value: it is too long, or not mapped. */
function unindexed(field: CoreField): Query {
  const { type, path } = CORE_FIELDS[field];
  const listed = terms(PATHS.unindexed, [field]);
  if (ADDED_FIELDS.includes(field)) return and(listed, not(exists(type === "text" ? wordsPathOf(field) : path)));
  const names = UNMAPPED_IN_FORMAT_1[field];
  return or(type === "keyword" && listed, names && and(not(exists(PATHS.indexFormat)), hasName(...names)));
}

function bindingOf(field: Field): Binding {
  if (isOwnField(field)) {
    const name = nameOf(field);
    const indexed: IndexedField = { type: "prefixed", path: PATHS.pairs, prefix: prefixOf(name) };
    return {
      cases: isIndexedName(name) ? [{ when: hasName(name), indexed }] : [],
      unknown: terms(PATHS.unindexed, [unindexedTermOf(name)]),
    };
  }
  const { type, path } = CORE_FIELDS[field];
  if (field === "id") return { cases: [], unknown: ALL };
  if (type === "text") return { cases: [], unknown: or(exists(wordsPathOf(field)), unindexed(field)) };
  const indexed = type === "number" ? numericField(path, numberTypeOf(field)) : keywordField(path);
  return { cases: [{ when: exists(path), indexed }], unknown: unindexed(field) };
}

/** A leaf on an own field as a query on that field's `name␟value` terms, or undefined if it cannot be one. */
function pairQuery(leaf: ValueLeaf, prefix: string): Query | undefined {
  const pairs = keywordField(PATHS.pairs);
  if (leaf.op === "equals") return keywordQuery(pairs, { ...leaf, values: leaf.values.map((value) => prefix + value) });
  if (leaf.op === "pattern") return keywordQuery(pairs, { ...leaf, parts: leaf.parts.with(0, prefix + leaf.parts[0]) });
  if (leaf.op === "exists") return hasName(prefix.slice(0, -1));
  const { gt = -Infinity, gte = -Infinity, lt = Infinity, lte = Infinity } = leaf;
  const term = (value: number): string => prefix + sortable(value);
  return inRange(PATHS.numbers, {
    ...(gt >= gte ? { gt: term(gt) } : { gte: term(gte) }),
    ...(lt <= lte ? { lt: term(lt) } : { lte: term(lte) }),
  });
}

/** Narrows the documents of format 1 that have to be parsed for a leaf, by the own fields that may hold its value. */
function format1Prefilter(leaf: ValueLeaf): Query {
  const names = UNMAPPED_IN_FORMAT_1[leaf.field];
  if (!names || leaf.op !== "equals") return ALL;
  const pairs = names.flatMap((name) => leaf.values.map((value) => prefixOf(name) + value));
  return pairs.length > MAX_TERMS ? ALL : or(terms(foldedOf(PATHS.pairs), pairs), exists(PATHS.unindexed));
}

function translateText(leaf: Exclude<Leaf, ValueLeaf> | { op: "exists"; field: CoreField }): Translation {
  const path = leaf.field ? wordsPathOf(leaf.field) : PATHS.words;
  const unknown = leaf.field && unindexed(leaf.field);
  const indexedAs = (definite: Query): Translation => ({ definite, possible: or(definite, unknown) });
  if (leaf.op === "exists") return indexedAs(exists(path));
  if (leaf.op === "phrase") return indexedAs(matchPhrase(path, leaf.words.join(" ")));
  if (leaf.parts.join("*").length < MAX_WORD_LENGTH) return indexedAs(wildcard(path, leaf.parts));
  return candidatesOnly(or(exists(path), unknown));
}

function translate(leaf: Leaf): Translation {
  if (leaf.op === "phrase" || leaf.op === "word") return translateText(leaf);
  const { field } = leaf;
  if (field === "id" && leaf.op === "equals") return exactly({ ids: { values: leaf.values } });
  if (isTextField(field) && leaf.op === "exists") return translateText({ op: "exists", field });
  const binding = bindingOf(field);
  if (!isOwnField(field) || !binding.cases.length) return translateLeaf(binding, leaf, format1Prefilter(leaf));
  const query = pairQuery(leaf, prefixOf(nameOf(field)));
  if (!query) return candidatesOnly(hasName(nameOf(field)));
  // Names and numbers are always indexed, whereas a long text value is not.
  if (leaf.op === "range" || leaf.op === "exists") return exactly(query);
  return { definite: query, possible: or(query, binding.unknown) };
}

export function ownDataset(name: string, targets: string[], scope = ALL): Dataset {
  return {
    id: name,
    key: name,
    name,
    targets,
    // This leaves out documents that something other than Spoor put into an index of this name.
    scope: and(scope, exists(PATHS.sequence)),
    timeField: numericField(CORE_FIELDS.time.path, "date"),
    tieBreakers: [PATHS.sequence],
    arrival: numericField(PATHS.ingested, "date"),
    bindingOf,
    translate,
    parse: fromDocument,
    redact: (text) => text,
    fieldWarnings: {},
  };
}

/** The commonest own fields of the lines in Spoor's indices. */
export async function fetchOwnFields(searcher: Searcher, dataset: Dataset): Promise<FieldInfo[]> {
  const aggs = { names: { terms: { field: PATHS.names, size: MAX_FIELD_NAMES } } };
  const { aggregations } = await searcher.search(dataset, { query: dataset.scope, size: 0, aggs });
  return bucketsOf(aggregations?.names).map(({ key }) => {
    const [type, name = ""] = String(key).split(SEPARATOR);
    return { name, type: type === "number" ? type : "keyword" };
  });
}
