// Checks each binding against the sampled documents: the index must hold the value that parsing gives.
import type { Scalar } from "@/lib/event/event";
import { CORE_NAMES, type CoreField } from "@/lib/event/core-fields";
import { valuesOf } from "@/lib/event/fields";
import type { SearchTarget, Searcher } from "../connection/searcher";
import type { IndexedField } from "../plan/dataset";
import { ALL, exists, NONE, type Query } from "../plan/dsl";
import type { Bindings } from "./bindings/core-fields";
import type { ParsedDocument } from "./document";
import { alsoUnknownWhen } from "./bindings/combine";
import type { PartSample } from "./parts";
import { fetchIndexedValues, type IndexedValues } from "./sample";

function indexedValueOf(indexed: IndexedField, values: IndexedValues): Scalar | undefined {
  if (indexed.type === "constant") return indexed.value;
  const value = values.valueAt(indexed.path);
  if (indexed.type === "coded") return indexed.values.get(String(value));
  return indexed.type === "number" && indexed.scale !== 1 ? Number(value) * indexed.scale : value;
}

function agrees(indexed: Scalar | undefined, parsed: Scalar | undefined): boolean {
  // Dynamic mapping indexes fractions as 32-bit floats.
  if (typeof indexed === "number" && typeof parsed === "number")
    return Math.abs(indexed - parsed) <= Math.abs(parsed) * 1e-6 + 1e-6;
  return indexed?.toString() === parsed?.toString();
}

/** A query for documents like the wrong ones: of the fields that they all have, the one that is rarest in the sample. */
function queryForSimilar(wrong: ParsedDocument[], { mapping, documents }: PartSample): Query {
  const shared = mapping
    .named(...Object.keys(wrong[0]!.stored))
    .filter(({ name }) => wrong.every(({ stored }) => name in stored));
  const counted = shared
    // A keyword beyond `ignore_above` is not indexed, so an `exists` query would miss it.
    .filter(({ name, kind }) => kind !== "keyword" || wrong.every(({ stored }) => String(stored[name]).length <= 256))
    .map(({ name }) => ({ name, count: documents.filter(({ stored }) => name in stored).length }));
  const [rarest] = counted.sort((a, b) => a.count - b.count);
  return rarest && rarest.count < documents.length ? exists(rarest.name) : ALL;
}

/** Where a binding is wrong about some sampled documents, all documents like them become `unknown` to it. */
export async function verifyBindings(
  searcher: Searcher,
  target: SearchTarget,
  bindings: Bindings,
  sample: PartSample,
): Promise<Bindings> {
  const verified: Bindings = { ...bindings };
  async function verify(field: CoreField): Promise<void> {
    const binding = bindings[field];
    if (!binding || binding.unknown === ALL) return;
    const { cases, unknown } = binding;
    const paths = new Set(cases.flatMap(({ indexed }) => (indexed.type === "constant" ? [] : indexed.path)));
    const fields = [...paths].map((path) => ({ field: path }));
    const queries = [unknown, ...cases.map(({ when }) => when)].filter((query) => query !== NONE);
    const hits = queries.length ? sample.documents.map(({ hit }) => hit) : [];
    const indexedValuesOf = await fetchIndexedValues(searcher, target, hits, queries, fields);
    const wrong = sample.documents.filter(({ hit, event }) => {
      const values = indexedValuesOf(hit);
      const indexed = cases.find(({ when }) => values.matches(when))?.indexed;
      return !values.matches(unknown) && !agrees(indexed && indexedValueOf(indexed, values), valuesOf(event, field)[0]);
    });
    if (wrong.length) verified[field] = alsoUnknownWhen(binding, queryForSimilar(wrong, sample));
  }
  await Promise.all(CORE_NAMES.map(verify));
  return verified;
}
