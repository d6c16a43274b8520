// Reads a query's documents in order, a batch at a time, keeping nothing open on the cluster.
import type { ReadContext } from "../../store";
import type { Hit, Searcher, SortValue } from "../connection/searcher";
import type { Dataset } from "../plan/dataset";
import { and, type Query } from "../plan/dsl";
import { isDate } from "../plan/translate";

export const MAX_BATCH_SIZE = 2500;

/** A place in the order. Shards number their documents alike, so `seen` names those passed that sort the same. */
export interface SearchAfter {
  sort: SortValue[];
  seen: string[];
}

export interface SortedSearch {
  dataset: Dataset;
  query: Query;
  newestFirst: boolean;
  /** Outranks time. */
  lead?: { path: string; descending: boolean };
}

export const eventIdOf = (hit: Hit): string => `${hit._index}~${hit._id}`;
const orderOf = (descending: boolean): string => (descending ? "desc" : "asc");

export function sortOf({
  dataset: { timeField, tieBreakers },
  newestFirst,
  lead,
}: Omit<SortedSearch, "query">): object[] {
  const order = orderOf(newestFirst);
  // Without `numeric_type`, `date` and `date_nanos` indices would sort in different units.
  const time =
    timeField &&
    (isDate(timeField) ? { unmapped_type: "date", numeric_type: "date" } : { unmapped_type: timeField.mapped });
  return [
    ...(lead ? [{ [lead.path]: { order: orderOf(lead.descending) } }] : []),
    ...(timeField ? [{ [timeField.path]: { order, ...time } }] : []),
    ...tieBreakers.map((path) => ({ [path]: { order, unmapped_type: "long", missing: 0 } })),
  ];
}

export function advance(position: SearchAfter | undefined, sort: SortValue[], name: string): SearchAfter {
  const tied = position?.sort.every((value, i) => value === sort[i]);
  return { sort, seen: tied ? [...position!.seen, name] : [name] };
}

/** About `size` documents after the position. `last` says that none follow them. */
export async function fetchBatch(
  searcher: Searcher,
  walk: SortedSearch,
  after: SearchAfter | undefined,
  size: number,
  call: ReadContext,
): Promise<{ hits: Hit[]; last: boolean }> {
  const { dataset, query, newestFirst } = walk;
  const asked = size + (after?.seen.length ?? 0);
  // One step back, to take in what other shards hold at the very same place.
  const from = after?.sort.with(-1, Number(after.sort.at(-1)) + (newestFirst ? 1 : -1));
  const body = { query: and(dataset.scope, query), sort: sortOf(walk), size: asked, search_after: from };
  const { hits } = (await searcher.search(dataset, body, call)).hits;
  return { hits: hits.filter((hit) => !after?.seen.includes(eventIdOf(hit))), last: hits.length < asked };
}
