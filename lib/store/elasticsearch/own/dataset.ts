// How the indices that Spoor wrote are searched.
import { CORE_FIELDS } from "@/lib/event/core-fields";
import { isOwnField, isTextField, nameOf, type Field } from "@/lib/event/fields";
import type { Leaf } from "@/lib/query/condition";
import type { Call, FieldInfo } from "../../store";
import type { Searcher } from "../connection/searcher";
import type { Binding, Dataset, Holder, NumberHolder, Verdict } from "../plan/dataset";
import { ALL, and, fits, has, MAX_TERMS, NONE, not, oneOf, or, phrase, within, type Query } from "../plan/dsl";
import { exactly, judgeBinding, keywordTest, perhaps, type ValueLeaf } from "../plan/judge";
import { fromDocument } from "./document";
import { UNMAPPED_IN_FORMAT_1 } from "./format-1";
import { foldedOf, KEYWORD_FIELDS, NUMBER_PATHS, PATHS, WORD_PATHS } from "./mapping";
import { isIndexedName, longMarkOf, MARK, prefixOf, sortable } from "./pairs";

const MAX_FIELD_NAMES = 10_000;
/** The tokeniser cuts longer words. */
const MAX_WORD_LENGTH = 255;

const numberHolder = (place: { path: string; mapped: string }): NumberHolder => ({
  type: "number",
  scale: 1,
  ...place,
});
const held = (holder: Exclude<Holder, { type: "constant" }>, unsure = NONE): Binding => ({
  cases: [{ when: has(holder.path), holder }],
  unsure,
});

function hasName(...names: string[]): Query {
  return oneOf(
    foldedOf(PATHS.names),
    names.flatMap((name) => ["number", "keyword"].map((type) => type + MARK + name)),
  );
}

/** The documents that may have this field in an index that does not map it. */
function unmapped(field: Field): Query {
  const names = UNMAPPED_IN_FORMAT_1[field];
  return names ? and(not(has(PATHS.indexFormat)), hasName(...names)) : NONE;
}

function bindingOf(field: Field): Binding {
  if (isOwnField(field)) {
    const name = nameOf(field);
    const holder: Holder = { type: "prefixed", path: PATHS.pairs, prefix: prefixOf(name) };
    return {
      cases: isIndexedName(name) ? [{ when: hasName(name), holder }] : [],
      unsure: oneOf(PATHS.long, [longMarkOf(name)]),
    };
  }
  if (field in NUMBER_PATHS) return held(numberHolder(NUMBER_PATHS[field as keyof typeof NUMBER_PATHS]));
  if (!KEYWORD_FIELDS.includes(field)) return { cases: [], unsure: isTextField(field) ? has(WORD_PATHS[field]) : ALL };
  const { path } = CORE_FIELDS[field];
  return held({ type: "keyword", path, folded: foldedOf(path) }, or(oneOf(PATHS.long, [field]), unmapped(field)));
}

/** The leaf as a test on the terms of one own field; undefined where it cannot be one. */
function pairTest(leaf: ValueLeaf, prefix: string): Query | undefined {
  const pairs = { path: PATHS.pairs, folded: foldedOf(PATHS.pairs) };
  if (leaf.op === "equals") return keywordTest(pairs, { ...leaf, values: leaf.values.map((value) => prefix + value) });
  if (leaf.op === "pattern") return keywordTest(pairs, { ...leaf, parts: leaf.parts.with(0, prefix + leaf.parts[0]) });
  if (leaf.op === "exists") return hasName(prefix.slice(0, -1));
  const { gt = -Infinity, gte = -Infinity, lt = Infinity, lte = Infinity } = leaf;
  const term = (value: number): string => prefix + sortable(value);
  return within(PATHS.numbers, {
    ...(gt >= gte ? { gt: term(gt) } : { gte: term(gte) }),
    ...(lt <= lte ? { lt: term(lt) } : { lte: term(lte) }),
  });
}

/** Of the documents that must be read to know a core field, those for which the leaf may hold. */
function candidatesOf(leaf: ValueLeaf): Query {
  const names = UNMAPPED_IN_FORMAT_1[leaf.field];
  if (!names || leaf.op !== "equals") return ALL;
  const pairs = names.flatMap((name) => leaf.values.map((value) => prefixOf(name) + value));
  return pairs.length > MAX_TERMS ? ALL : or(oneOf(foldedOf(PATHS.pairs), pairs), has(PATHS.long));
}

function judgeText(leaf: Exclude<Leaf, ValueLeaf>): Verdict {
  const path = leaf.field ? WORD_PATHS[leaf.field] : PATHS.words;
  if (leaf.op === "phrase") return exactly(phrase(path, leaf.words.join(" ")));
  return leaf.parts.join("*").length < MAX_WORD_LENGTH ? exactly(fits(path, leaf.parts)) : perhaps(has(path));
}

function judge(leaf: Leaf): Verdict {
  if (leaf.op === "phrase" || leaf.op === "word") return judgeText(leaf);
  const { field } = leaf;
  if (field === "id" && leaf.op === "equals") return exactly({ ids: { values: leaf.values } });
  if (isTextField(field) && leaf.op === "exists") return exactly(has(WORD_PATHS[field]));
  const binding = bindingOf(field);
  if (!isOwnField(field) || !binding.cases.length) return judgeBinding(binding, leaf, candidatesOf(leaf));
  const test = pairTest(leaf, prefixOf(nameOf(field)));
  if (!test) return perhaps(hasName(nameOf(field)));
  return leaf.op === "range" || leaf.op === "exists" ? exactly(test) : { sure: test, may: or(test, binding.unsure) };
}

export function ownDataset(name: string, targets: string[], scope = ALL): Dataset {
  return {
    id: name,
    key: name,
    name,
    targets,
    // Anybody may put a document into an index of this name.
    scope: and(scope, has(PATHS.sequence)),
    clock: numberHolder(NUMBER_PATHS.time),
    tieBreakers: [PATHS.sequence],
    arrival: numberHolder({ path: PATHS.ingested, mapped: "date" }),
    bindingOf,
    judge,
    read: fromDocument,
    redact: (text) => text,
    caveats: {},
  };
}

/** The commonest own fields of the lines in Spoor's indices. */
export async function ownFieldsOf(searcher: Searcher, dataset: Dataset, call: Call): Promise<FieldInfo[]> {
  const body = {
    query: dataset.scope,
    size: 0,
    aggs: { _names: { terms: { field: PATHS.names, size: MAX_FIELD_NAMES } } },
  };
  const { aggregations } = await searcher.search(dataset, body, call);
  return (aggregations?._names?.buckets ?? []).map(({ key }) => {
    const [type, name = ""] = String(key).split(MARK);
    return { name, type: type as FieldInfo["type"] };
  });
}
