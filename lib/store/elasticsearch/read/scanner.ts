import { hash } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { LogEvent } from "@/lib/event/event";
import type { TimeRange } from "@/lib/time/range";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/lib/time/units";
import { sumOf } from "@/lib/util/collections";
import type { CacheSection, StoreCache } from "../../cache";
import type { ReadContext } from "../../store";
import { asFilter, asStats, bucketsOf } from "../connection/aggregates";
import { totalOf, type Hit, type Searcher } from "../connection/searcher";
import type { Dataset } from "../plan/dataset";
import { ALL, and, NONE, type Query } from "../plan/dsl";
import { indexedRange, isDate, timeRangeQuery, toIndexUnits } from "../plan/translate";
import { advance, eventIdOf, fetchBatch, MAX_BATCH_SIZE, type SearchAfter } from "./search-after";

export interface ParsedHit {
  event: LogEvent;
  sort: SearchAfter["sort"];
  id: string;
}

/** The `count` documents of a dataset that match `filter` and whose time field lies in `range`. */
export interface Scan {
  dataset: Dataset;
  filter: Query;
  range: TimeRange;
  count: number;
}

/** The part of a scan that lies in one stretch of time. It is the unit of caching. */
interface Slice extends TimeRange {
  count: number;
  /** How many of its documents to read, newest first. */
  take: number;
}

const SLICE_WIDTHS_MS = [MINUTE_MS, HOUR_MS, DAY_MS, 30 * DAY_MS];
const MAX_SLICES = 5000;
/** Up to this size, a slice that the range covers only in part is read whole, so that other ranges find it cached. */
const MAX_WHOLE_SLICE_DOCUMENTS = 20_000;
const CACHE_TTL_MS = 10 * MINUTE_MS;
/** The cache counts an event as this many bytes, or as a multiple of it if its line is longer. */
const EVENT_BYTES = 2000;
const RECENT_EVENTS_BYTES = 40_000 * EVENT_BYTES;

/** The room that a scanner needs in the store's cache: for a quarter more than one full scan, and for recent events. */
export const scanCacheBytes = (scanLimit: number): number =>
  Math.round(scanLimit * 1.25) * EVENT_BYTES + RECENT_EVENTS_BYTES;

const cacheKeyOf = ({ key, scope }: Dataset): string => key + JSON.stringify(scope);
const bytesOf = ({ raw }: LogEvent): number => Math.max(1, Math.round(raw.length / EVENT_BYTES)) * EVENT_BYTES;

/**
 * Fetches and parses the documents that the cluster cannot filter, sort or aggregate by itself. It caches them in slices
 * of time, and reuses a slice while the cluster's count for it stays the same, so a live index costs only its newest slice.
 */
export class Scanner {
  private readonly slices: CacheSection<ParsedHit[]>;
  private readonly events: CacheSection<LogEvent>;
  /** The size of each dataset's largest recent scan with no filter. */
  private readonly cachedCounts: CacheSection<number>;
  private readonly running = new Map<string, Promise<unknown>>();

  /** `limit` is `--scan-limit`: the most documents that one read may scan. */
  constructor(
    private readonly searcher: Searcher,
    cache: StoreCache,
    readonly limit: number,
  ) {
    const ttlMs = CACHE_TTL_MS;
    this.slices = cache.section("slices", { ttlMs, bytesOf: (hits) => sumOf(hits, ({ event }) => bytesOf(event)) });
    this.events = cache.section("events", { ttlMs, bytesOf, maxBytes: RECENT_EVENTS_BYTES });
    this.cachedCounts = cache.section("scanned counts", { ttlMs, bytesOf: () => 8 });
  }

  /** Counts the documents that may hold the events of `eventRange`, and finds their times. Counting may stop at `max`. */
  async plan(
    dataset: Dataset,
    filter: Query,
    eventRange: TimeRange,
    context: ReadContext,
    max?: number,
  ): Promise<Scan> {
    const { timeField } = dataset;
    const range = timeField ? indexedRange(timeField, eventRange) : eventRange;
    if (filter === NONE) return { dataset, filter, range, count: 0 };
    const query = and(dataset.scope, filter, timeField && timeRangeQuery(timeField, range));
    const aggs = timeField && { times: { stats: { field: timeField.path } } };
    const body = { query, size: 0, track_total_hits: true, terminate_after: max, aggs };
    const response = await this.searcher.search(dataset, body, context);
    const [count, times] = [totalOf(response), asStats(response.aggregations?.times)];
    if (!timeField || !times || !count) return { dataset, filter, range, count };
    const from = Math.max(range.from, Math.floor(Number(times.min) * timeField.scale) - 1);
    const to = Math.min(range.to, Math.ceil(Number(times.max) * timeField.scale) + 1);
    return { dataset, filter, count, range: { from, to } };
  }

  /** Parses a hit through the cache. Parsing costs more than fetching, and the queries of one page meet the same hits. */
  parse(dataset: Dataset, hit: Hit): LogEvent {
    // The last sort value changes when the document is updated.
    const key = `${dataset.key} ${eventIdOf(hit)} ${hit.sort?.at(-1)}`;
    let event = this.events.get(key);
    if (!event) this.events.set(key, (event = dataset.parse(hit)));
    return event;
  }

  cachedCountOf(dataset: Dataset): number {
    return this.cachedCounts.get(cacheKeyOf(dataset)) ?? 0;
  }

  /** Calls `visit` for each of the scan's newest `budget` documents, and perhaps for some just outside its range. */
  async read(scan: Scan, budget: number, context: ReadContext, visit: (hit: ParsedHit) => void): Promise<void> {
    const { dataset, filter, count } = scan;
    const key = hash("sha1", cacheKeyOf(dataset) + JSON.stringify(filter));
    let left = count <= budget ? Infinity : budget;
    const slices = (await this.countSlices(scan, count <= budget, context)).flatMap((slice) => {
      const take = Math.min(slice.count, left);
      left -= take;
      return take ? { ...slice, take } : [];
    });
    if (filter === ALL)
      this.cachedCounts.set(cacheKeyOf(dataset), Math.max(Math.min(budget, count), this.cachedCountOf(dataset)));
    for (const hits of await this.oneAtATime(key, () => this.load(scan, key, slices, context))) {
      context.signal?.throwIfAborted();
      for (const hit of hits) visit(hit);
      // A long scan must not block the event loop.
      if (hits.length > 500) await nextTurn();
    }
  }

  /** Queues loads that have the same key, so that the later ones find the documents cached. */
  private oneAtATime<T>(key: string, work: () => Promise<T>): Promise<T> {
    const result = (this.running.get(key) ?? Promise.resolve()).then(work, work);
    this.running.set(key, result);
    return result.finally(() => this.running.get(key) === result && this.running.delete(key));
  }

  /** The slices that have documents, newest first. With `mayOverrun`, the outer two may reach beyond the scan's range. */
  private async countSlices(scan: Scan, mayOverrun: boolean, context: ReadContext): Promise<Omit<Slice, "take">[]> {
    const { dataset, filter, range } = scan;
    const { timeField } = dataset;
    if (!timeField) return [{ ...range, count: scan.count }];
    const width = SLICE_WIDTHS_MS.find((ms) => (range.to - range.from) / ms <= MAX_SLICES) ?? SLICE_WIDTHS_MS.at(-1)!;
    const aligned = { from: Math.floor(range.from / width) * width, to: Math.ceil(range.to / width) * width };
    const histogram = isDate(timeField)
      ? { date_histogram: { field: timeField.path, fixed_interval: `${width}ms`, min_doc_count: 1 } }
      : { histogram: { field: timeField.path, interval: toIndexUnits(timeField, width), min_doc_count: 1 } };
    const query = and(dataset.scope, filter, timeRangeQuery(timeField, aligned));
    const aggs = { slices: { ...histogram, aggs: { inside: { filter: timeRangeQuery(timeField, range) } } } };
    const { aggregations } = await this.searcher.search(dataset, { query, size: 0, aggs }, context);
    return bucketsOf(aggregations?.slices)
      .toReversed()
      .map(({ key, doc_count: count, inside }) => {
        const from = Math.round((Number(key) * timeField.scale) / width) * width;
        const countInside = asFilter(inside)?.doc_count ?? 0;
        return countInside === count || (mayOverrun && count <= MAX_WHOLE_SLICE_DOCUMENTS)
          ? { from, to: from + width, count }
          : { from: Math.max(from, range.from), to: Math.min(from + width, range.to), count: countInside };
      });
  }

  /** Each slice's documents, from the cache or else from the cluster. */
  private async load(scan: Scan, key: string, slices: Slice[], context: ReadContext): Promise<ParsedHit[][]> {
    const keyOf = ({ from, to, count, take }: Slice): string => `${key} ${from} ${to} ${take < count ? count : ""}`;
    const loaded = new Map<Slice, ParsedHit[]>();
    // A run is a series of neighbouring slices that are not cached. One query fetches it.
    const runs: Slice[][] = [[]];
    for (const slice of slices) {
      const cached = this.slices.get(keyOf(slice));
      if (cached?.length === slice.take) loaded.set(slice, cached);
      if (loaded.has(slice)) runs.push([]);
      else if (slice.take < slice.count) runs.push([slice]);
      else runs.at(-1)!.push(slice);
    }
    for (const run of runs.filter(({ length }) => length)) {
      for await (const [slice, hits] of this.fetchRun(scan, run, context)) {
        loaded.set(slice, hits);
        this.slices.set(keyOf(slice), hits);
      }
    }
    return slices.map((slice) => loaded.get(slice) ?? []);
  }

  /** Yields each slice as soon as it is complete, so that a cancelled scan leaves its progress in the cache. */
  private async *fetchRun(scan: Scan, run: Slice[], context: ReadContext): AsyncGenerator<[Slice, ParsedHit[]]> {
    const { dataset, filter } = scan;
    const { timeField } = dataset;
    const [newest, oldest] = [run[0]!, run.at(-1)!];
    const query = and(filter, timeField && timeRangeQuery(timeField, { from: oldest.from, to: newest.to }));
    const search = { dataset, query, newestFirst: true };
    let left = oldest.take < oldest.count ? oldest.take : Infinity;
    let current = 0;
    let hits: ParsedHit[] = [];
    let after: SearchAfter | undefined;
    while (left > 0) {
      const batch = await fetchBatch(this.searcher, search, after, Math.min(left, MAX_BATCH_SIZE), context);
      for (const hit of batch.hits.slice(0, left)) {
        const [sort, id] = [hit.sort!, eventIdOf(hit)];
        while (timeField && current < run.length - 1 && Number(sort[0]) < toIndexUnits(timeField, run[current]!.from)) {
          yield [run[current++]!, hits];
          hits = [];
        }
        hits.push({ event: this.parse(dataset, hit), sort, id });
        after = advance(after, sort, id);
        left--;
      }
      if (batch.last) break;
    }
    yield [run[current]!, hits];
  }
}
