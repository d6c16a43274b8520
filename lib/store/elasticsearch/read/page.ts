import { hash } from "node:crypto";
import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { isNumberField, isOwnField, valuesOf } from "@/lib/event/fields";
import type { Page, PageRequest } from "../../store";
import type { Dataset } from "../plan/dataset";
import { and, NONE, not, or, randomShare, type Query } from "../plan/dsl";
import { translateSelection, numericRange, selectionPredicate } from "../plan/translate";
import { readGroups } from "./aggregate";
import { decodeCursor, encodeCursor, type StreamPositions } from "./cursor";
import { mapSkippingFailures, fieldsIn, warnAboutFields, type SearchContext } from "./context";
import { InMemoryStream, SearchAfterStream, type Stream } from "./streams";
import { MAX_BATCH_SIZE, type SortedSearch } from "./search-after";

type Compare = (a: LogEvent, b: LogEvent) => number;

/** Some of a dataset's documents, and whether the cluster can put them in the page's order. */
interface Partition extends Pick<SortedSearch, "query" | "lead"> {
  walked: boolean;
}

/** A first batch is small when most of it may turn out not to match. */
const FIRST_CANDIDATE_BATCH_SIZE = 200;

const isNewestFirst = ({ sortBy, oldestFirst }: PageRequest): boolean =>
  sortBy?.field === "time" ? sortBy.descending : !oldestFirst;

function comparatorOf(request: PageRequest): Compare {
  const byTime: Compare = isNewestFirst(request) ? (a, b) => oldestFirst(b, a) : oldestFirst;
  const { sortBy } = request;
  if (!sortBy || sortBy.field === "time") return byTime;
  const { field, descending } = sortBy;
  const compare = <T>(a: T | undefined, b: T | undefined): number => {
    if (a === b) return 0;
    if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
    return a! < b! === descending ? 1 : -1;
  };
  const numeric = isOwnField(field) || isNumberField(field);
  return (a, b) => {
    const [first, second] = [valuesOf(a, field)[0], valuesOf(b, field)[0]];
    return (
      (numeric && compare(numberOf(first), numberOf(second))) ||
      compare(first?.toString(), second?.toString()) ||
      byTime(a, b)
    );
  };
}

function partitionsOf(dataset: Dataset, query: Query, { sortBy }: PageRequest): Partition[] {
  if (!dataset.timeField) return [{ query, walked: false }];
  if (!sortBy || sortBy.field === "time") return [{ query, walked: true }];
  const { cases, unknown } = dataset.bindingOf(sortBy.field);
  // Sort values go into the cursor, so text is sorted by the cluster only where Spoor redacted it.
  const sortable = cases.flatMap(({ when, indexed }) =>
    (indexed.type === "number" && (isOwnField(sortBy.field) || isNumberField(sortBy.field))) ||
    (indexed.type === "keyword" && indexed.folded)
      ? { when, lead: { path: indexed.path, descending: sortBy.descending } }
      : [],
  );
  const unsortable = or(unknown, ...cases.map(({ when }) => !sortable.some((other) => other.when === when) && when));
  return [
    { query: and(query, unsortable), walked: false },
    { query: and(query, not(or(unknown, ...cases.map(({ when }) => when)))), walked: true },
    ...sortable.map(({ when, lead }) => ({ query: and(query, not(unknown), when), lead, walked: true })),
  ];
}

/** The streams that have not ended, by name. */
function openStreams(reading: SearchContext, request: PageRequest, marks: StreamPositions): Map<Stream, string> {
  const wanted = { range: request.range, matches: selectionPredicate(request) };
  const fairPart = Math.max(100, Math.ceil((2 * request.limit) / reading.datasets.length));
  const streams = new Map<Stream, string>();
  for (const dataset of reading.datasets) {
    const { definite, possible } = translateSelection(dataset, request);
    const size = Math.min(request.limit + 1, fairPart, definite === NONE ? FIRST_CANDIDATE_BATCH_SIZE : MAX_BATCH_SIZE);
    partitionsOf(dataset, possible, request).forEach(({ query, lead, walked }, i) => {
      const name = hash("sha1", `${dataset.id} ${lead?.path ?? i}`, "base64url").slice(0, 8);
      const mark = marks[name];
      if (query === NONE || mark === null) return;
      const walk = { dataset, query, lead, newestFirst: isNewestFirst(request) };
      const stream = walked
        ? new SearchAfterStream(reading, walk, wanted, size, typeof mark === "object" ? mark : undefined)
        : new InMemoryStream(reading, walk, wanted, comparatorOf(request), typeof mark === "number" ? mark : 0);
      streams.set(stream, name);
    });
  }
  return streams;
}

async function mergeStreams(reading: SearchContext, request: PageRequest): Promise<Page> {
  const marks = request.cursor ? decodeCursor(request.cursor) : {};
  const names = openStreams(reading, request, marks);
  const streams = await mapSkippingFailures([...names.keys()], reading.call, (stream) =>
    stream.fill().then(() => stream),
  );
  const compare = comparatorOf(request);
  const events: LogEvent[] = [];
  while (events.length < request.limit && !streams.some(({ stalled }) => stalled)) {
    let next: Stream | undefined;
    for (const stream of streams) if (stream.head && (!next || compare(stream.head, next.head!) < 0)) next = stream;
    if (!next) break;
    events.push(next.head!);
    next.shift();
    if (next.hungry) await next.fill();
  }
  for (const stream of streams) {
    marks[names.get(stream)!] = stream.head || stream.stalled ? stream.mark : null;
    if (!stream.stalled) continue;
    const read = reading.scanner.limit.toLocaleString("en-US");
    const message = `The search stopped after ${read} documents of ${stream.dataset.name} that did not match. The next page goes on from there.`;
    reading.call.warn({ code: "scan_capped", message });
  }
  // Shipped lines come in the order of shipping.
  const page: Page = { events: events.sort(compare) };
  if (streams.some(({ head, stalled }) => head || stalled)) page.nextCursor = encodeCursor(marks);
  return page;
}

/** The dataset's documents that the page may hold. They are picked by the cluster, so no others are read. */
function narrowDataset(dataset: Dataset, { arrivedSince, share }: PageRequest): Dataset {
  const { scope, arrival } = dataset;
  const arrived = arrivedSince !== undefined && (arrival ? numericRange(arrival, { gte: arrivedSince }) : NONE);
  return { ...dataset, scope: and(scope, arrived, share !== undefined && randomShare(share)) };
}

/** Merges every dataset's matching events into one order. */
export async function readPage(whole: SearchContext, request: PageRequest): Promise<Page> {
  const { range, where, sortBy } = request;
  const reading = { ...whole, datasets: whole.datasets.map((dataset) => narrowDataset(dataset, request)) };
  warnAboutFields(reading, [...fieldsIn(where), ...(sortBy ? [sortBy.field] : [])]);
  const [page, counted] = await Promise.all([
    mergeStreams(reading, request),
    request.count && readGroups(reading, { range, where }),
  ]);
  return counted ? { ...page, total: counted[0]!.count } : page;
}
