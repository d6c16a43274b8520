import { hash } from "node:crypto";
import { setImmediate as breathe } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { LogEvent } from "@/lib/event/event";
import type { TimeRange } from "@/lib/time/range";
import type { ReadContext } from "../../store";
import type { Hit, Searcher, SortValue } from "../connection/searcher";
import type { TimeField, Dataset } from "../plan/dataset";
import { ALL, and, type Query } from "../plan/dsl";
import { toIndexUnits, isDate, timeRangeQuery } from "../plan/translate";
import { advance, MAX_BATCH_SIZE, eventIdOf, fetchBatch, type SearchAfter } from "./search-after";

/** A document that was read, with its place in the dataset's order. */
export interface ParsedHit {
  event: LogEvent;
  sort: SortValue[];
  name: string;
}

/** Documents to read: those of the filter whose clock lies in the range. */
export interface Scan {
  dataset: Dataset;
  filter: Query;
  range: TimeRange;
  count: number;
}

interface Slice extends TimeRange {
  count: number;
  /** How many of them to read, newest first. */
  take: number;
}

const SLICE_WIDTHS_MS = [60_000, 3_600_000, 86_400_000, 30 * 86_400_000];
const MAX_SLICES = 5000;
/** A slice that the range only cuts into is read whole up to this size, since the next range will cut elsewhere. */
const MAX_WHOLE_SLICE_DOCUMENTS = 20_000;
const CACHE_TTL_MS = 10 * 60_000;
/** The cache is sized in documents; one counts again for each so many characters. */
const CHARACTERS_PER_DOCUMENT = 2000;
const MAX_CACHED_EVENTS = 40_000;

const cacheKeyOf = ({ key, scope }: Dataset): string => key + JSON.stringify(scope);
const weightOf = ({ raw }: LogEvent): number => Math.max(1, Math.round(raw.length / CHARACTERS_PER_DOCUMENT));

/**
 * Reads documents where the cluster cannot answer. They are cached by slice of time, and a slice is used again
 * for as long as the cluster counts as many documents in it, so a live index costs only its newest minute.
 */
export class Scanner {
  private readonly cache: LRUCache<string, ParsedHit[]>;
  /** How many documents of each dataset were lately read with no filter. */
  private readonly resident = new LRUCache<string, number>({ max: 1000, ttl: CACHE_TTL_MS });
  private readonly events = new LRUCache<string, LogEvent>({
    maxSize: MAX_CACHED_EVENTS,
    sizeCalculation: weightOf,
    ttl: CACHE_TTL_MS,
  });
  private readonly running = new Map<string, Promise<unknown>>();

  constructor(
    private readonly searcher: Searcher,
    readonly limit: number,
  ) {
    const maxSize = Math.round(limit * 1.25);
    const sizeCalculation = (found: ParsedHit[]): number => found.reduce((sum, { event }) => sum + weightOf(event), 1);
    this.cache = new LRUCache({ maxSize, sizeCalculation, ttl: CACHE_TTL_MS, ttlAutopurge: true });
  }

  /** Counts what a scan would read. With `stopAt`, a count beyond that is only known to be beyond it. */
  async survey(dataset: Dataset, filter: Query, range: TimeRange, call: ReadContext, stopAt?: number): Promise<Scan> {
    const { timeField } = dataset;
    const body = {
      query: and(dataset.scope, filter, timeField && timeRangeQuery(timeField, range)),
      size: 0,
      track_total_hits: true,
      terminate_after: stopAt,
      aggs: timeField && { _times: { stats: { field: timeField.path } } },
    };
    const { hits, aggregations } = await this.searcher.search(dataset, body, call);
    const count = hits.total?.value ?? 0;
    if (!timeField || !count) return { dataset, filter, range, count };
    const { min, max } = aggregations!._times!;
    const [from, to] = [Math.floor(Number(min) * timeField.scale) - 1, Math.ceil(Number(max) * timeField.scale) + 1];
    return { dataset, filter, count, range: { from: Math.max(range.from, from), to: Math.min(range.to, to) } };
  }

  /** Reading a document costs more than fetching it, and one page's questions meet the same ones. */
  eventOf(dataset: Dataset, hit: Hit): LogEvent {
    // The last sort value changes when a document does.
    const key = `${dataset.key} ${eventIdOf(hit)} ${hit.sort?.at(-1)}`;
    let event = this.events.get(key);
    if (!event) this.events.set(key, (event = dataset.parse(hit)));
    return event;
  }

  residentOf(dataset: Dataset): number {
    return this.resident.get(cacheKeyOf(dataset)) ?? 0;
  }

  /** Shows each of the scan's newest `budget` documents to `visit`, and perhaps some just outside its range. */
  async read(scan: Scan, budget: number, call: ReadContext, visit: (found: ParsedHit) => void): Promise<void> {
    const key = hash("sha1", cacheKeyOf(scan.dataset) + JSON.stringify(scan.filter));
    const slices = await this.slicesOf(scan, budget, call);
    if (scan.filter === ALL)
      this.resident.set(
        cacheKeyOf(scan.dataset),
        Math.max(Math.min(budget, scan.count), this.residentOf(scan.dataset)),
      );
    for (const found of await this.inTurn(key, () => this.load(scan, key, slices, call))) {
      call.signal?.throwIfAborted();
      found.forEach((item) => visit(item));
      if (found.length > 500) await breathe();
    }
  }

  /** Whoever wants the same documents waits, and then finds them cached. */
  private inTurn<T>(key: string, work: () => Promise<T>): Promise<T> {
    const turn = (this.running.get(key) ?? Promise.resolve()).then(work, work);
    this.running.set(key, turn);
    return turn.finally(() => this.running.get(key) === turn && this.running.delete(key));
  }

  private async slicesOf(scan: Scan, budget: number, call: ReadContext): Promise<Slice[]> {
    const { timeField } = scan.dataset;
    const slices = timeField
      ? await this.countSlices(scan, timeField, scan.count <= budget, call)
      : [{ ...scan.range, count: scan.count }];
    let left = scan.count <= budget ? Infinity : budget;
    return slices.flatMap((slice) => {
      const take = Math.min(slice.count, left);
      left -= take;
      return take ? { ...slice, take } : [];
    });
  }

  private async countSlices({ dataset, filter, range }: Scan, timeField: TimeField, roomy: boolean, call: ReadContext) {
    const width = SLICE_WIDTHS_MS.find((ms) => (range.to - range.from) / ms <= MAX_SLICES) ?? SLICE_WIDTHS_MS.at(-1)!;
    const aligned = { from: Math.floor(range.from / width) * width, to: Math.ceil(range.to / width) * width };
    const cut = isDate(timeField)
      ? { date_histogram: { field: timeField.path, fixed_interval: `${width}ms`, min_doc_count: 1 } }
      : { histogram: { field: timeField.path, interval: toIndexUnits(timeField, width), min_doc_count: 1 } };
    const body = {
      query: and(dataset.scope, filter, timeRangeQuery(timeField, aligned)),
      size: 0,
      aggs: { _slices: { ...cut, aggs: { _inside: { filter: timeRangeQuery(timeField, range) } } } },
    };
    const { aggregations } = await this.searcher.search(dataset, body, call);
    return (aggregations?._slices?.buckets ?? []).toReversed().map(({ key, doc_count: count = 0, _inside: inside }) => {
      const from = Math.round((Number(key) * timeField.scale) / width) * width;
      if (inside?.doc_count === count || (roomy && count <= MAX_WHOLE_SLICE_DOCUMENTS))
        return { from, to: from + width, count };
      return { from: Math.max(from, range.from), to: Math.min(from + width, range.to), count: inside?.doc_count ?? 0 };
    });
  }

  private async load(scan: Scan, key: string, slices: Slice[], call: ReadContext): Promise<ParsedHit[][]> {
    const keyOf = ({ from, to, count, take }: Slice): string => `${key} ${from} ${to} ${take < count ? count : ""}`;
    const loaded = new Map<Slice, ParsedHit[]>();
    // Neighbours that are both missing are read in one walk.
    const runs: Slice[][] = [[]];
    for (const slice of slices) {
      const cached = this.cache.get(keyOf(slice));
      if (cached?.length === slice.take) loaded.set(slice, cached);
      if (loaded.has(slice)) runs.push([]);
      else if (slice.take < slice.count) runs.push([slice]);
      else runs.at(-1)!.push(slice);
    }
    for (const run of runs.filter(({ length }) => length)) {
      await this.readRun(scan, run, call, (slice, found) => {
        loaded.set(slice, found);
        this.cache.set(keyOf(slice), found);
      });
    }
    return slices.map((slice) => loaded.get(slice) ?? []);
  }

  /** Hands over each slice as soon as it is whole, so that a scan that is cut short need not begin again. */
  private async readRun(
    { dataset, filter }: Scan,
    run: Slice[],
    call: ReadContext,
    keep: (slice: Slice, found: ParsedHit[]) => void,
  ) {
    const { timeField } = dataset;
    const [newest, oldest] = [run[0]!, run.at(-1)!];
    const query = and(filter, timeField ? timeRangeQuery(timeField, { from: oldest.from, to: newest.to }) : ALL);
    let left = oldest.take < oldest.count ? oldest.take : Infinity;
    let [at, found] = [0, [] as ParsedHit[]];
    for (let position: SearchAfter | undefined, last = false; !last && left > 0;) {
      const batch = await fetchBatch(
        this.searcher,
        { dataset, query, newestFirst: true },
        position,
        Math.min(left, MAX_BATCH_SIZE),
        call,
      );
      last = batch.last;
      for (const hit of batch.hits.slice(0, left)) {
        const [sort, name] = [hit.sort!, eventIdOf(hit)];
        while (timeField && at < run.length - 1 && Number(sort[0]) < toIndexUnits(timeField, run[at]!.from)) {
          keep(run[at++]!, found);
          found = [];
        }
        found.push({ event: this.eventOf(dataset, hit), sort, name });
        position = advance(position, sort, name);
        left--;
      }
    }
    keep(run[at]!, found);
  }
}
