// The searches that detection makes. They sample every kind of document in a layout, not only the commonest.
import type { estypes } from "@elastic/elasticsearch";
import { FIELD_ROLES } from "@/lib/event/field-aliases";
import { PATH_FIELDS } from "@/lib/formats/wrappers/document";
import { DIALECT_FIELDS } from "@/lib/formats/normalise/dialects";
import { asTopHits, bucketsOf } from "../connection/aggregates";
import type { Hit, SearchBody, SearchTarget, Searcher } from "../connection/searcher";
import { and, exists, not, RANDOM_SCORE, type Query } from "../plan/dsl";
import { eventIdOf } from "../read/search-after";
import { anyExists, type LayoutFields } from "./layout-fields";

export interface Sample {
  hits: Hit[];
  /** The values of each field that is likely to have few, such as the level. */
  values: Map<string, string[]>;
}

/** What the index, rather than `_source`, says about one document. */
export interface IndexedValues {
  matches(query: Query): boolean;
  valueAt(path: string): string | number | undefined;
}

/** These keep detection quick on indices of any size. */
const SAMPLE_LIMITS = { timeout: "5s", terminate_after: 50_000 };
const MAX_VALUES = 1000;

export const distinctHits = (hits: Hit[]): Hit[] => [...new Map(hits.map((hit) => [eventIdOf(hit), hit])).values()];

export async function takeSample(
  searcher: Searcher,
  target: SearchTarget,
  scope: Query,
  mapping: LayoutFields,
): Promise<Sample> {
  const search = (body: SearchBody) => searcher.search(target, { query: scope, ...body });
  const randomHits = (size: number, query?: Query) =>
    search({ ...SAMPLE_LIMITS, size, query: { function_score: { ...RANDOM_SCORE, query: and(scope, query) } } });
  const known = [...mapping.withRole(...FIELD_ROLES), ...mapping.named(...DIALECT_FIELDS)];
  const timeField = mapping.withRole("time").findLast(({ kind }) => kind === "date");
  const fewValued = [
    ...mapping.named(...PATH_FIELDS, "event"),
    ...mapping.pods,
    ...mapping.withRole("level", "status", "service"),
  ].filter(({ exactPath }) => exactPath);
  const aggs: SearchBody["aggs"] = {};
  for (const [i, { exactPath: field }] of fewValued.entries()) {
    aggs[`values${i}`] = { terms: { field, size: MAX_VALUES } };
    aggs[`examples${i}`] = { terms: { field, size: 30 }, aggs: { top: { top_hits: { size: 3 } } } };
  }
  const newestFirst: SearchBody["sort"] = timeField && { [timeField.name]: { order: "desc", unmapped_type: "date" } };
  const [{ aggregations = {} }, ...responses] = await Promise.all([
    search({ ...SAMPLE_LIMITS, size: 0, aggs }),
    search({ timeout: SAMPLE_LIMITS.timeout, size: 60, sort: newestFirst }),
    randomHits(150),
    randomHits(40, not(anyExists(mapping.withRole("level", "status")))),
    ...known.map(({ name }) => randomHits(8, exists(name))),
  ]);
  const examples = fewValued.flatMap((_, i) =>
    bucketsOf(aggregations[`examples${i}`]).map(({ top }) => asTopHits(top)),
  );
  const valuesAt = (i: number): string[] => bucketsOf(aggregations[`values${i}`]).map(({ key }) => String(key));
  return {
    hits: distinctHits([...responses, ...examples].flatMap((found) => found?.hits.hits ?? [])),
    values: new Map(fewValued.map(({ name }, i) => [name, valuesAt(i)])),
  };
}

/** Fetches a few documents for each query, so that a kind of document that the sample lacks is known to be absent. */
export async function sampleEach(searcher: Searcher, target: SearchTarget, queries: Query[]): Promise<Hit[]> {
  const responses = await Promise.all(queries.map((query) => searcher.search(target, { query, size: 20 })));
  return responses.flatMap(({ hits }) => hits.hits);
}

/** Finds out which of the queries each hit matches, and its doc values for the fields. Returns a look-up by hit. */
export async function fetchIndexedValues(
  searcher: Searcher,
  target: SearchTarget,
  hits: Hit[],
  queries: Query[],
  fields: estypes.QueryDslFieldAndFormat[],
): Promise<(hit: Hit) => IndexedValues> {
  const names = new Map([...new Set(queries)].map((query, i) => [query, String(i)]));
  const should = [...names].map(([query, name]) => ({ bool: { filter: query, _name: name } }));
  const query = { bool: { filter: { ids: { values: hits.map((hit) => hit._id!) } }, should } };
  // Another index of the family may use the same `_id`, so there is room for more hits than were asked about.
  const body = { query, size: Math.min(10_000, hits.length * 2), _source: false, docvalue_fields: fields };
  const found = hits.length ? (await searcher.search(target, body)).hits.hits : [];
  const byId = new Map(found.map((hit) => [eventIdOf(hit), hit]));
  return (hit) => {
    const { matched_queries: matched, fields: values } = byId.get(eventIdOf(hit)) ?? {};
    return {
      matches: (query) => Array.isArray(matched) && matched.includes(names.get(query) ?? ""),
      valueAt: (path) => values?.[path]?.[0],
    };
  };
}
