// Checks each binding against the sampled documents: the index must give what the normaliser reads.
import type { Scalar } from "@/lib/event/event";
import type { CoreField } from "@/lib/event/core-fields";
import { valuesOf } from "@/lib/event/fields";
import type { SearchTarget, Searcher } from "../connection/searcher";
import type { Binding, IndexedField } from "../plan/dataset";
import { ALL, exists, NONE, type Query } from "../plan/dsl";
import type { Bindings, PartSample } from "./bindings/core-fields";
import type { ParsedDocument } from "./document";
import { alsoUnknownWhen } from "./bindings/builders";
import { fetchIndexedValues } from "./sample";

type Indexed = ReturnType<Awaited<ReturnType<typeof fetchIndexedValues>>>;

function indexedValueOf(indexed: IndexedField, values: Indexed): Scalar | undefined {
  if (indexed.type === "constant") return indexed.value;
  const value = values.valueAt(indexed.path);
  if (indexed.type === "coded") return indexed.values.get(String(value));
  return indexed.type === "number" && indexed.scale !== 1 ? Number(value) * indexed.scale : value;
}

function agrees(held: Scalar | undefined, read: Scalar | undefined): boolean {
  // Dynamic mapping keeps fractions as 32-bit floats.
  if (typeof held === "number" && typeof read === "number")
    return Math.abs(held - read) <= Math.abs(read) * 1e-6 + 1e-6;
  return held?.toString() === read?.toString();
}

/** A query for documents like these: the field that they all have, and fewest of the others do. */
function queryForSimilar(wrong: ParsedDocument[], { mapping, documents }: PartSample): Query {
  const shared = mapping
    .named(...Object.keys(wrong[0]!.stored))
    .filter(({ name }) => wrong.every(({ stored }) => name in stored));
  const counted = shared
    // A keyword that is too long is not indexed, so it would not be found to exist.
    .filter(({ name, kind }) => kind !== "keyword" || wrong.every(({ stored }) => String(stored[name]).length <= 256))
    .map(({ name }) => ({ name, count: documents.filter(({ stored }) => name in stored).length }));
  const [rarest] = counted.sort((a, b) => a.count - b.count);
  return rarest && rarest.count < documents.length ? exists(rarest.name) : ALL;
}

async function verifyBinding(
  searcher: Searcher,
  searched: SearchTarget,
  field: CoreField,
  binding: Binding,
  sample: PartSample,
): Promise<Binding> {
  const { cases, unknown } = binding;
  if (unknown === ALL) return binding;
  const paths = new Set(cases.flatMap(({ indexed }) => (indexed.type === "constant" ? [] : indexed.path)));
  const hits = sample.documents.map(({ hit }) => hit);
  const queries = [unknown, ...cases.map(({ when }) => when)].filter((query) => query !== NONE);
  const indexOf = await fetchIndexedValues(
    searcher,
    searched,
    queries.length ? hits : [],
    queries,
    [...paths].map((path) => ({ field: path })),
  );
  const wrong = sample.documents.filter(({ hit, event }) => {
    const values = indexOf(hit);
    const indexed = cases.find(({ when }) => values.matches(when))?.indexed;
    return !values.matches(unknown) && !agrees(indexed && indexedValueOf(indexed, values), valuesOf(event, field)[0]);
  });
  return wrong.length ? alsoUnknownWhen(binding, queryForSimilar(wrong, sample)) : binding;
}

/** The bindings, each unsure of the kinds of document that it got wrong. Those are then read. */
export async function verifyBindings(
  searcher: Searcher,
  searched: SearchTarget,
  bindings: Bindings,
  sample: PartSample,
): Promise<Bindings> {
  const verified = Object.entries(bindings).map(async ([field, binding]) => [
    field,
    binding && (await verifyBinding(searcher, searched, field as CoreField, binding, sample)),
  ]);
  return Object.fromEntries(await Promise.all(verified)) as Bindings;
}
