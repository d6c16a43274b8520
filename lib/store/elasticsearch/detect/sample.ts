// Fetches documents of every kind that some indices hold, not only of the commonest.
import { FIELD_ROLES } from "@/lib/event/field-aliases";
import { PATH_FIELDS } from "@/lib/formats/wrappers/document";
import { DIALECT_FIELDS } from "@/lib/formats/normalise/dialects";
import { SILENT_CALL, type Aggregate, type Hit, type SearchTarget, type Searcher } from "../connection/searcher";
import { and, exists, not, type Query } from "../plan/dsl";
import { eventIdOf } from "../read/search-after";
import { anyExists, type LayoutFields } from "./layout-fields";

export interface Sample {
  hits: Hit[];
  /** The values met in fields that have few, by field. */
  values: Map<string, string[]>;
}

/** Keeps detection quick on indices of any size. */
const SAMPLE_LIMITS = { timeout: "5s", terminate_after: 50_000 };
const MAX_VALUES = 1000;

export const distinctHits = (hits: Hit[]): Hit[] => [...new Map(hits.map((hit) => [eventIdOf(hit), hit])).values()];

export async function takeSample(
  searcher: Searcher,
  searched: SearchTarget,
  scope: Query,
  mapping: LayoutFields,
): Promise<Sample> {
  const search = (query: Query, more: object) =>
    searcher.search(searched, { query: and(scope, query), ...more }, SILENT_CALL);
  const shuffled = (query: Query, size: number) =>
    search(query, {
      ...SAMPLE_LIMITS,
      size,
      query: {
        function_score: {
          query: and(scope, query),
          random_score: { seed: 1, field: "_seq_no" },
          boost_mode: "replace",
        },
      },
    });
  const telling = [...mapping.withRole(...FIELD_ROLES), ...mapping.named(...DIALECT_FIELDS)];
  const timeField = mapping.withRole("time").findLast(({ kind }) => kind === "date");
  const fewValued = [
    ...mapping.named(...PATH_FIELDS, "event"),
    ...mapping.pods,
    ...mapping.withRole("level", "status", "service"),
  ].filter(({ exactPath }) => exactPath);
  const aggs = fewValued.flatMap(({ exactPath: field }, i) => [
    [`_values${i}`, { terms: { field, size: MAX_VALUES } }],
    [`_each${i}`, { terms: { field, size: 30 }, aggs: { _hits: { top_hits: { size: 3 } } } }],
  ]);
  const [listed, ...answers] = await Promise.all([
    search(and(), { ...SAMPLE_LIMITS, size: 0, aggs: Object.fromEntries(aggs) }),
    search(and(), {
      timeout: SAMPLE_LIMITS.timeout,
      size: 60,
      sort: timeField && { [timeField.name]: { order: "desc", unmapped_type: "date" } },
    }),
    shuffled(and(), 150),
    shuffled(not(anyExists(mapping.withRole("level", "status"))), 40),
    ...telling.map(({ name }) => shuffled(exists(name), 8)),
  ]);
  const bucketsOf = (name: `_${string}`): Aggregate[] => listed.aggregations?.[name]?.buckets ?? [];
  const hits = [
    ...answers.flatMap((answer) => answer.hits.hits),
    ...fewValued.flatMap((_, i) => bucketsOf(`_each${i}`).flatMap((bucket) => bucket._hits?.hits?.hits ?? [])),
  ];
  return {
    hits: distinctHits(hits),
    values: new Map(fewValued.map(({ name }, i) => [name, bucketsOf(`_values${i}`).map(({ key }) => String(key))])),
  };
}

/** Some documents of each of these queries, so that a kind that the sample lacks is known to be absent. */
export async function sampleEach(searcher: Searcher, searched: SearchTarget, queries: Query[]): Promise<Hit[]> {
  const answers = await Promise.all(
    queries.map((query) => searcher.search(searched, { query, size: 20 }, SILENT_CALL)),
  );
  return answers.flatMap(({ hits }) => hits.hits);
}

/** What the index itself says of sampled documents: which of these queries each matches, and these fields' values. */
export async function fetchIndexedValues(
  searcher: Searcher,
  searched: SearchTarget,
  hits: Hit[],
  queries: Query[],
  fields: { field: string; format?: string }[],
): Promise<(hit: Hit) => { matches(query: Query): boolean; valueAt(path: string): string | number | undefined }> {
  const places = new Map([...new Set(queries)].map((query, i) => [query, String(i)]));
  const should = [...places].map(([query, name]) => ({ bool: { filter: query, _name: name } }));
  const ids = { ids: { values: hits.map((hit) => hit._id) } };
  const body = {
    query: { bool: { filter: ids, should } },
    size: Math.min(10_000, hits.length * 2),
    _source: false,
    docvalue_fields: fields,
  };
  const answers = hits.length ? (await searcher.search(searched, body, SILENT_CALL)).hits.hits : [];
  const byName = new Map(answers.map((answer) => [eventIdOf(answer), answer]));
  return (hit) => {
    const answer = byName.get(eventIdOf(hit));
    return {
      matches: (query) => answer?.matched_queries?.includes(places.get(query) ?? "") ?? false,
      valueAt: (path) => answer?.fields?.[path]?.[0],
    };
  };
}
