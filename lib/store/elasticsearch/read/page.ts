// `LogStore.page` on a cluster: translates the selection for each dataset, opens a stream on each, and merges them.
import { hash } from "node:crypto";
import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { isNumberField, isOwnField, valuesOf, type Field } from "@/lib/event/fields";
import { numberOf } from "@/lib/util/numbers";
import { formatInteger } from "@/lib/util/text";
import type { Page, PageRequest } from "../../store";
import type { Dataset } from "../plan/dataset";
import { and, NONE, not, or, randomShare, type Query } from "../plan/dsl";
import { numericRange, selectionPredicate, translateSelection } from "../plan/translate";
import { readGroups } from "./aggregate";
import { fieldsIn, mapSkippingFailures, warnAboutFields, type SearchContext } from "./context";
import { decodeCursor, encodeCursor, type StreamPositions } from "./cursor";
import { MAX_BATCH_SIZE, type SortedSearch } from "./search-after";
import { InMemoryStream, SearchAfterStream, type Stream } from "./streams";

/** The documents of a dataset that one stream reads. */
interface Partition extends Pick<SortedSearch, "query" | "sortBy"> {
  /** The cluster cannot put them in the page's order. */
  inMemory?: boolean;
}

/** The first batch is this small when no document is a definite match, since most of it may be thrown away. */
const FIRST_CANDIDATE_BATCH_SIZE = 200;

const isNewestFirst = ({ sortBy, oldestFirst }: PageRequest): boolean =>
  sortBy?.field === "time" ? sortBy.descending : !oldestFirst;
const sortsAsNumber = (field: Field): boolean => isOwnField(field) || isNumberField(field);

function comparatorOf(request: PageRequest): (a: LogEvent, b: LogEvent) => number {
  const byTime = isNewestFirst(request) ? (a: LogEvent, b: LogEvent) => oldestFirst(b, a) : oldestFirst;
  if (!request.sortBy || request.sortBy.field === "time") return byTime;
  const { field, descending } = request.sortBy;
  const compare = <T extends string | number>(a: T | undefined, b: T | undefined): number => {
    if (a === b) return 0;
    if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
    return a < b === descending ? 1 : -1;
  };
  const numeric = sortsAsNumber(field);
  return (a, b) => {
    const [first, second] = [valuesOf(a, field)[0], valuesOf(b, field)[0]];
    return (
      (numeric && compare(numberOf(first), numberOf(second))) ||
      compare(first?.toString(), second?.toString()) ||
      byTime(a, b)
    );
  };
}

/** Sorting by a field splits a dataset: documents that Spoor must sort, those without the field, and each indexed case. */
function partitionsOf(dataset: Dataset, query: Query, { sortBy }: PageRequest): Partition[] {
  if (!dataset.timeField) return [{ query, inMemory: true }];
  if (!sortBy || sortBy.field === "time") return [{ query }];
  const { cases, unknown } = dataset.bindingOf(sortBy.field);
  const sortedByCluster: Partition[] = [];
  const unsortable = [unknown];
  for (const { when, indexed } of cases) {
    // Sort values go into the cursor, so the cluster sorts text only in Spoor's own indices, redacted at ingest.
    if ((indexed.type === "number" && sortsAsNumber(sortBy.field)) || (indexed.type === "keyword" && indexed.folded))
      sortedByCluster.push({ query: and(query, not(unknown), when), sortBy: { ...sortBy, indexed } });
    else unsortable.push(when);
  }
  return [
    { query: and(query, or(...unsortable)), inMemory: true },
    { query: and(query, not(or(unknown, ...cases.map(({ when }) => when)))) },
    ...sortedByCluster,
  ];
}

/** Opens each stream that has not ended, and maps it to its key in the cursor. */
function openStreams(context: SearchContext, request: PageRequest, positions: StreamPositions): Map<Stream, string> {
  const common = { range: request.range, matches: selectionPredicate(request), newestFirst: isNewestFirst(request) };
  const sizePerDataset = Math.max(100, Math.ceil((2 * request.limit) / context.datasets.length));
  const streams = new Map<Stream, string>();
  for (const dataset of context.datasets) {
    const { definite, possible } = translateSelection(dataset, request);
    const maxSize = definite === NONE ? FIRST_CANDIDATE_BATCH_SIZE : MAX_BATCH_SIZE;
    const size = Math.min(request.limit + 1, sizePerDataset, maxSize);
    partitionsOf(dataset, possible, request).forEach(({ query, sortBy, inMemory }, i) => {
      const key = hash("sha1", `${dataset.id} ${sortBy?.indexed.path ?? i}`, "base64url").slice(0, 8);
      const position = positions[key];
      if (query === NONE || position === null) return;
      const search = { ...common, dataset, query, sortBy };
      const stream = inMemory
        ? new InMemoryStream(context, search, comparatorOf(request), typeof position === "number" ? position : 0)
        : new SearchAfterStream(context, search, size, typeof position === "object" ? position : undefined);
      streams.set(stream, key);
    });
  }
  return streams;
}

async function mergeStreams(context: SearchContext, request: PageRequest): Promise<Page> {
  const positions = request.cursor ? decodeCursor(request.cursor) : {};
  const keys = openStreams(context, request, positions);
  const streams = await mapSkippingFailures(context, [...keys.keys()], (stream) => stream.fill().then(() => stream));
  const compare = comparatorOf(request);
  const events: LogEvent[] = [];
  // A capped stream ends the page, because its next event might come before those of the others.
  while (events.length < request.limit && !streams.some(({ capped }) => capped)) {
    let next: Stream | undefined;
    for (const stream of streams) if (stream.head && (!next || compare(stream.head, next.head!) < 0)) next = stream;
    if (!next) break;
    events.push(next.head!);
    next.shift();
    if (next.needsFill) await next.fill();
  }
  for (const stream of streams) {
    positions[keys.get(stream)!] = stream.head || stream.capped ? stream.position : null;
    if (!stream.capped) continue;
    const limit = formatInteger(context.scanner.limit);
    const message = `The search stopped after ${limit} documents of ${stream.name} that did not match. The next page goes on from there.`;
    context.warn({ code: "scan_capped", message });
  }
  // A stream that is sorted by shipping time is not quite in the order of its events' own times.
  const page: Page = { events: events.sort(compare) };
  if (streams.some(({ head, capped }) => head || capped)) page.nextCursor = encodeCursor(positions);
  return page;
}

/** Adds `arrivedSince` and `share` to the dataset's scope, so that the cluster applies them and no other document is fetched. */
function narrowDataset(dataset: Dataset, { arrivedSince, share }: PageRequest): Dataset {
  const { scope, arrival } = dataset;
  const arrived = arrivedSince !== undefined && (arrival ? numericRange(arrival, { gte: arrivedSince }) : NONE);
  return { ...dataset, scope: and(scope, arrived, share !== undefined && randomShare(share)) };
}

export async function readPage(whole: SearchContext, request: PageRequest): Promise<Page> {
  const { range, where, sortBy } = request;
  const context = { ...whole, datasets: whole.datasets.map((dataset) => narrowDataset(dataset, request)) };
  warnAboutFields(context, [...fieldsIn(where), ...(sortBy ? [sortBy.field] : [])]);
  const [page, counted] = await Promise.all([
    mergeStreams(context, request),
    request.count && readGroups(context, { range, where }),
  ]);
  return counted ? { ...page, total: counted[0]!.count } : page;
}
