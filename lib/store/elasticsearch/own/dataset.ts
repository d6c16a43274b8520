// How the indices that Spoor wrote are searched.
import { CORE_FIELDS } from "@/lib/event/core-fields";
import { isOwnField, isTextField, nameOf, type Field } from "@/lib/event/fields";
import type { Leaf } from "@/lib/query/condition";
import type { ReadContext, FieldInfo } from "../../store";
import type { Searcher } from "../connection/searcher";
import type { Binding, Dataset, IndexedField, NumericField, Translation } from "../plan/dataset";
import {
  ALL,
  and,
  wildcard,
  exists,
  MAX_TERMS,
  NONE,
  not,
  terms,
  or,
  matchPhrase,
  inRange,
  type Query,
} from "../plan/dsl";
import { exactly, translateLeaf, keywordQuery, candidatesOnly, type ValueLeaf } from "../plan/translate";
import { fromDocument } from "./document";
import { UNMAPPED_IN_FORMAT_1 } from "./format-1";
import { foldedOf, KEYWORD_FIELDS, NUMBER_PATHS, PATHS, WORD_PATHS } from "./mapping";
import { isIndexedName, longEntryOf, SEPARATOR, prefixOf, sortable } from "./pairs";

const MAX_FIELD_NAMES = 10_000;
/** The tokeniser cuts longer words. */
const MAX_WORD_LENGTH = 255;

const numericField = (place: { path: string; mapped: string }): NumericField => ({
  type: "number",
  scale: 1,
  ...place,
});
const bindingTo = (indexed: Exclude<IndexedField, { type: "constant" }>, unknown = NONE): Binding => ({
  cases: [{ when: exists(indexed.path), indexed }],
  unknown,
});

function hasName(...names: string[]): Query {
  return terms(
    foldedOf(PATHS.names),
    names.flatMap((name) => ["number", "keyword"].map((type) => type + SEPARATOR + name)),
  );
}

/** The documents that may have this field in an index that does not map it. */
function unmapped(field: Field): Query {
  const names = UNMAPPED_IN_FORMAT_1[field];
  return names ? and(not(exists(PATHS.indexFormat)), hasName(...names)) : NONE;
}

function bindingOf(field: Field): Binding {
  if (isOwnField(field)) {
    const name = nameOf(field);
    const indexed: IndexedField = { type: "prefixed", path: PATHS.pairs, prefix: prefixOf(name) };
    return {
      cases: isIndexedName(name) ? [{ when: hasName(name), indexed }] : [],
      unknown: terms(PATHS.long, [longEntryOf(name)]),
    };
  }
  if (field in NUMBER_PATHS) return bindingTo(numericField(NUMBER_PATHS[field as keyof typeof NUMBER_PATHS]));
  if (!KEYWORD_FIELDS.includes(field))
    return { cases: [], unknown: isTextField(field) ? exists(WORD_PATHS[field]) : ALL };
  const { path } = CORE_FIELDS[field];
  return bindingTo({ type: "keyword", path, folded: foldedOf(path) }, or(terms(PATHS.long, [field]), unmapped(field)));
}

/** The leaf as a test on the terms of one own field; undefined where it cannot be one. */
function pairQuery(leaf: ValueLeaf, prefix: string): Query | undefined {
  const pairs = { path: PATHS.pairs, folded: foldedOf(PATHS.pairs) };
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

/** Of the documents that must be read to know a core field, those for which the leaf may hold. */
function candidatesOf(leaf: ValueLeaf): Query {
  const names = UNMAPPED_IN_FORMAT_1[leaf.field];
  if (!names || leaf.op !== "equals") return ALL;
  const pairs = names.flatMap((name) => leaf.values.map((value) => prefixOf(name) + value));
  return pairs.length > MAX_TERMS ? ALL : or(terms(foldedOf(PATHS.pairs), pairs), exists(PATHS.long));
}

function translateText(leaf: Exclude<Leaf, ValueLeaf>): Translation {
  const path = leaf.field ? WORD_PATHS[leaf.field] : PATHS.words;
  if (leaf.op === "phrase") return exactly(matchPhrase(path, leaf.words.join(" ")));
  return leaf.parts.join("*").length < MAX_WORD_LENGTH
    ? exactly(wildcard(path, leaf.parts))
    : candidatesOnly(exists(path));
}

function translate(leaf: Leaf): Translation {
  if (leaf.op === "phrase" || leaf.op === "word") return translateText(leaf);
  const { field } = leaf;
  if (field === "id" && leaf.op === "equals") return exactly({ ids: { values: leaf.values } });
  if (isTextField(field) && leaf.op === "exists") return exactly(exists(WORD_PATHS[field]));
  const binding = bindingOf(field);
  if (!isOwnField(field) || !binding.cases.length) return translateLeaf(binding, leaf, candidatesOf(leaf));
  const test = pairQuery(leaf, prefixOf(nameOf(field)));
  if (!test) return candidatesOnly(hasName(nameOf(field)));
  return leaf.op === "range" || leaf.op === "exists"
    ? exactly(test)
    : { definite: test, possible: or(test, binding.unknown) };
}

export function ownDataset(name: string, targets: string[], scope = ALL): Dataset {
  return {
    id: name,
    key: name,
    name,
    targets,
    // Anybody may put a document into an index of this name.
    scope: and(scope, exists(PATHS.sequence)),
    timeField: numericField(NUMBER_PATHS.time),
    tieBreakers: [PATHS.sequence],
    arrival: numericField({ path: PATHS.ingested, mapped: "date" }),
    bindingOf,
    translate,
    parse: fromDocument,
    redact: (text) => text,
    fieldWarnings: {},
  };
}

/** The commonest own fields of the lines in Spoor's indices. */
export async function ownFieldsOf(searcher: Searcher, dataset: Dataset, call: ReadContext): Promise<FieldInfo[]> {
  const body = {
    query: dataset.scope,
    size: 0,
    aggs: { _names: { terms: { field: PATHS.names, size: MAX_FIELD_NAMES } } },
  };
  const { aggregations } = await searcher.search(dataset, body, call);
  return (aggregations?._names?.buckets ?? []).map(({ key }) => {
    const [type, name = ""] = String(key).split(SEPARATOR);
    return { name, type: type as FieldInfo["type"] };
  });
}
