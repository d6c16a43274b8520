// The ordered runs of matching events that a page is merged from.
import type { LogEvent } from "@/lib/event/event";
import type { TimeRange } from "@/lib/time/range";
import type { Hit } from "../connection/searcher";
import type { Dataset } from "../plan/dataset";
import type { Query } from "../plan/dsl";
import type { SearchContext } from "./context";
import type { ParsedHit } from "./scanner";
import { budgetsOf, planCachedScan, planScan, widenScans } from "./scan-plan";
import { advance, MAX_BATCH_SIZE, eventIdOf, fetchBatch, type SearchAfter, type SortedSearch } from "./search-after";

/** Where a stream stands between pages: at a place in the cluster's order, or past so many of its events. */
export type StreamPosition = SearchAfter | number;

export interface Stream {
  readonly dataset: Dataset;
  /** The next event, once `fill` has resolved. Undefined at the end. */
  readonly head: LogEvent | undefined;
  /** `fill` has work to do. */
  readonly hungry: boolean;
  /** It gave up before its end. */
  readonly stalled: boolean;
  readonly mark: StreamPosition | undefined;
  fill(): Promise<void>;
  shift(): void;
}

export interface EventFilter {
  range: TimeRange;
  matches(event: LogEvent): boolean;
}

/** Below this share of matches, the cached scan is a better source than more batches. */
const LOW_MATCH_RATE = 0.25;

/** Follows the cluster's order, and checks each document as it comes. */
export class SearchAfterStream implements Stream {
  head: LogEvent | undefined;
  stalled = false;
  private queue: (Hit | ParsedHit)[] = [];
  private at = 0;
  private ended = false;
  private mayScan: boolean;
  private passed = 0;
  private matched = 0;

  constructor(
    private readonly reading: SearchContext,
    private readonly walk: SortedSearch,
    private readonly wanted: EventFilter,
    private size: number,
    public mark: SearchAfter | undefined,
  ) {
    this.mayScan = !walk.lead;
  }

  get dataset(): Dataset {
    return this.walk.dataset;
  }

  get hungry(): boolean {
    return !this.head && !this.ended && !this.stalled;
  }

  async fill(): Promise<void> {
    const { searcher, scanner, call } = this.reading;
    while (this.hungry) {
      const poor = this.matched < this.passed * LOW_MATCH_RATE;
      this.stalled = this.passed - this.matched >= scanner.limit;
      if (this.stalled) return;
      const scanned = poor && this.mayScan ? await this.scanRest() : undefined;
      const batch = scanned
        ? { hits: scanned, last: true }
        : await fetchBatch(searcher, this.walk, this.mark, this.size, call);
      [this.queue, this.at, this.ended] = [batch.hits, 0, batch.last];
      this.size = Math.min(MAX_BATCH_SIZE, this.size * 3);
      this.seek();
    }
  }

  shift(): void {
    this.pass();
    this.seek();
  }

  private pass(): void {
    const item = this.queue[this.at++]!;
    this.mark = advance(this.mark, item.sort!, "name" in item ? item.name : eventIdOf(item));
    this.passed++;
  }

  private seek(): void {
    for (this.head = undefined; this.at < this.queue.length; this.pass()) {
      const item = this.queue[this.at]!;
      const event = "event" in item ? item.event : this.reading.scanner.eventOf(this.dataset, item);
      if (!this.wanted.matches(event)) continue;
      this.matched++;
      this.head = event;
      return;
    }
  }

  /** All that match after the mark; undefined if there are too many to read. */
  private async scanRest(): Promise<ParsedHit[] | undefined> {
    const { scanner, call } = this.reading;
    const { dataset, query, newestFirst } = this.walk;
    this.mayScan = false;
    const narrow =
      (await planCachedScan(this.reading, dataset, this.wanted.range)) ??
      (await planScan(scanner, dataset, query, this.wanted.range, call));
    if (narrow.count > scanner.limit) return undefined;
    const [scan = narrow] = await widenScans(scanner, [narrow], this.wanted.range, call);
    const sign = newestFirst ? -1 : 1;
    const compare = (a: ParsedHit["sort"], b: ParsedHit["sort"]): number =>
      sign * (a.map((value, i) => Number(value) - Number(b[i])).find(Boolean) ?? 0);
    const { sort, seen } = this.mark!;
    const rest: ParsedHit[] = [];
    await scanner.read(scan, scanner.limit, call, (found) => {
      if (this.wanted.matches(found.event) && compare(found.sort, sort) >= 0 && !seen.includes(found.name))
        rest.push(found);
    });
    return rest.sort((a, b) => compare(a.sort, b.sort));
  }
}

/** Reads all its documents and sorts them here, for an order that the cluster does not know. */
export class InMemoryStream implements Stream {
  readonly stalled = false;
  private events: LogEvent[] | undefined;

  constructor(
    private readonly reading: SearchContext,
    private readonly source: { dataset: Dataset; query: Query },
    private readonly wanted: EventFilter,
    private readonly compare: (a: LogEvent, b: LogEvent) => number,
    public mark = 0,
  ) {}

  get dataset(): Dataset {
    return this.source.dataset;
  }

  get head(): LogEvent | undefined {
    return this.events?.[this.mark];
  }

  get hungry(): boolean {
    return !this.events;
  }

  async fill(): Promise<void> {
    const { scanner, call } = this.reading;
    const scan = await planScan(scanner, this.dataset, this.source.query, this.wanted.range, call);
    const [budget = 0] = budgetsOf(scanner.limit, [scan], call);
    const events: LogEvent[] = [];
    if (budget)
      await scanner.read(scan, budget, call, ({ event }) => void (this.wanted.matches(event) && events.push(event)));
    this.events = events.sort(this.compare);
  }

  shift(): void {
    this.mark++;
  }
}
