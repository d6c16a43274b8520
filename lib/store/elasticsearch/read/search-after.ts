// Fetches a query's documents in order with `search_after`, so no scroll or point in time stays open on the cluster.
import type { estypes } from "@elastic/elasticsearch";
import { z } from "zod";
import type { ReadContext } from "../../store";
import type { Hit, Searcher } from "../connection/searcher";
import type { Dataset, NumericField } from "../plan/dataset";
import { and, type Query } from "../plan/dsl";
import { isDate } from "../plan/translate";

export const MAX_BATCH_SIZE = 2500;

/**
 * A place in the sort order. The last tie-breaker is unique only within a shard, so documents of different shards can
 * have equal sort values. `seen` lists the ids of those that have been passed.
 */
export const searchAfterSchema = z.object({
  sort: z.array(z.union([z.string(), z.number(), z.null()])).min(1),
  seen: z.array(z.string()),
});
export type SearchAfter = z.infer<typeof searchAfterSchema>;

export interface SortedSearch {
  dataset: Dataset;
  query: Query;
  newestFirst: boolean;
  /** A field to sort by before time. */
  sortBy?: { indexed: NumericField | { type: "keyword"; path: string }; descending: boolean };
}

/** A cluster refuses to merge the hits of an `unsigned_long` sort with those of any other type, even `long`. */
const NUMERIC_SORT_TYPES = ["date", "unsigned_long", "long", "integer", "double", "float"] as const;

/** The id of an event in an index that Spoor did not write. */
export const eventIdOf = (hit: Hit): string => `${hit._index}~${hit._id}`;

function fieldSort({ indexed, descending }: NonNullable<SortedSearch["sortBy"]>): estypes.SortOptions {
  const order = descending ? "desc" : "asc";
  if (indexed.type === "keyword") return { [indexed.path]: { order, unmapped_type: "keyword" } };
  const type = NUMERIC_SORT_TYPES.find((name) => indexed.mapped.includes(name)) ?? "long";
  // Without `numeric_type`, `date` and `date_nanos` indices would sort in different units.
  const sort = { order, unmapped_type: type, numeric_type: isDate(indexed) ? "date" : undefined } as const;
  return { [indexed.path]: sort };
}

export function sortOf({ dataset, newestFirst, sortBy }: Omit<SortedSearch, "query">): estypes.SortOptions[] {
  const order = newestFirst ? "desc" : "asc";
  return [
    ...(sortBy ? [fieldSort(sortBy)] : []),
    ...(dataset.timeField ? [fieldSort({ indexed: dataset.timeField, descending: newestFirst })] : []),
    ...dataset.tieBreakers.map((path) => ({ [path]: { order, unmapped_type: "long", missing: 0 } }) as const),
  ];
}

/** The place just past the document with these sort values and this id. */
export function advance(after: SearchAfter | undefined, sort: SearchAfter["sort"], id: string): SearchAfter {
  return { sort, seen: after?.sort.every((value, i) => value === sort[i]) ? [...after.seen, id] : [id] };
}

/** Fetches about `size` documents that follow `after`. `last` is true if no more follow them. */
export async function fetchBatch(
  searcher: Searcher,
  search: SortedSearch,
  after: SearchAfter | undefined,
  size: number,
  context: ReadContext,
): Promise<{ hits: Hit[]; last: boolean }> {
  const { dataset, query, newestFirst } = search;
  const body = {
    query: and(dataset.scope, query),
    sort: sortOf(search),
    size: size + (after?.seen.length ?? 0),
    // Starting one step back includes the documents of other shards that have the same sort values.
    search_after: after?.sort.with(-1, Number(after.sort.at(-1)) + (newestFirst ? 1 : -1)),
  };
  const { hits } = (await searcher.search(dataset, body, context)).hits;
  return { hits: hits.filter((hit) => !after?.seen.includes(eventIdOf(hit))), last: hits.length < body.size };
}
