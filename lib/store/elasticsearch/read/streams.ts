// A stream yields the matching events of one dataset in a page's order. `readPage` merges the streams.
import type { LogEvent } from "@/lib/event/event";
import type { TimeRange } from "@/lib/time/range";
import type { Hit } from "../connection/searcher";
import type { SearchContext } from "./context";
import { budgetsOf, planCachedScan, widenScans } from "./scan-plan";
import type { ParsedHit } from "./scanner";
import { advance, eventIdOf, fetchBatch, MAX_BATCH_SIZE, type SearchAfter, type SortedSearch } from "./search-after";

export interface Stream {
  /** The name of its dataset. */
  readonly name: string;
  /** The next event, once `fill` has resolved. Undefined at the end. */
  readonly head: LogEvent | undefined;
  /** True if `fill` must be awaited before `head` is read. */
  readonly needsFill: boolean;
  /** True if the stream stopped before its end, because it passed `--scan-limit` documents that did not match. */
  readonly capped: boolean;
  /** Where the next page resumes: a place in the cluster's order, or the number of events to skip. */
  readonly position: SearchAfter | number | undefined;
  fill(): Promise<void>;
  shift(): void;
}

/** `query` finds the candidates, and `matches` decides each one once it is parsed. */
export interface StreamSearch extends SortedSearch {
  range: TimeRange;
  matches(event: LogEvent): boolean;
}

/** If less than this share of the fetched documents match, a scan is cheaper than more batches, because it is cached. */
const LOW_MATCH_RATE = 0.25;

/** Fetches growing batches in the cluster's order, and parses and checks each document only when it is reached. */
export class SearchAfterStream implements Stream {
  readonly name: string;
  head: LogEvent | undefined;
  capped = false;
  private queue: (Hit | ParsedHit)[] = [];
  private next = 0;
  private ended = false;
  private mayScan: boolean;
  private passed = 0;
  private matched = 0;

  constructor(
    private readonly context: SearchContext,
    private readonly search: StreamSearch,
    private batchSize: number,
    public position: SearchAfter | undefined,
  ) {
    this.name = search.dataset.name;
    // A scan knows only the order of time.
    this.mayScan = !search.sortBy;
  }

  get needsFill(): boolean {
    return !this.head && !this.ended && !this.capped;
  }

  async fill(): Promise<void> {
    const { searcher, scanner } = this.context;
    while (this.needsFill) {
      this.capped = this.passed - this.matched >= scanner.limit;
      if (this.capped) return;
      const scanned = this.mayScan && this.matched < this.passed * LOW_MATCH_RATE && (await this.scanRest());
      const batch = scanned
        ? { hits: scanned, last: true }
        : await fetchBatch(searcher, this.search, this.position, this.batchSize, this.context);
      [this.queue, this.next, this.ended] = [batch.hits, 0, batch.last];
      this.batchSize = Math.min(MAX_BATCH_SIZE, this.batchSize * 3);
      this.skipToMatch();
    }
  }

  shift(): void {
    this.passOne();
    this.skipToMatch();
  }

  private passOne(): void {
    const hit = this.queue[this.next++]!;
    this.position = advance(this.position, hit.sort!, "event" in hit ? hit.id : eventIdOf(hit));
    this.passed++;
  }

  private skipToMatch(): void {
    for (this.head = undefined; this.next < this.queue.length; this.passOne()) {
      const hit = this.queue[this.next]!;
      const event = "event" in hit ? hit.event : this.context.scanner.parse(this.search.dataset, hit);
      if (!this.search.matches(event)) continue;
      this.matched++;
      this.head = event;
      return;
    }
  }

  /** All the matches after the current position, or undefined if there are too many documents to scan. */
  private async scanRest(): Promise<ParsedHit[] | undefined> {
    const { context } = this;
    const { dataset, query, newestFirst, range, matches } = this.search;
    this.mayScan = false;
    const narrow =
      (await planCachedScan(context, dataset, range)) ?? (await context.scanner.plan(dataset, query, range, context));
    if (narrow.count > context.scanner.limit) return undefined;
    const [scan = narrow] = await widenScans(context, [narrow], range);
    const compare = (a: SearchAfter["sort"], b: SearchAfter["sort"]): number =>
      (newestFirst ? -1 : 1) * (a.map((value, i) => Number(value) - Number(b[i])).find(Boolean) ?? 0);
    const { sort, seen } = this.position!;
    const rest: ParsedHit[] = [];
    await context.scanner.read(scan, context.scanner.limit, context, (hit) => {
      if (matches(hit.event) && compare(hit.sort, sort) >= 0 && !seen.includes(hit.id)) rest.push(hit);
    });
    return rest.sort((a, b) => compare(a.sort, b.sort));
  }
}

/** Scans all its documents and sorts them in memory. It serves an order that the cluster cannot sort by. */
export class InMemoryStream implements Stream {
  readonly name: string;
  readonly capped = false;
  needsFill = true;
  private readonly events: LogEvent[] = [];

  constructor(
    private readonly context: SearchContext,
    private readonly search: StreamSearch,
    private readonly compare: (a: LogEvent, b: LogEvent) => number,
    public position: number,
  ) {
    this.name = search.dataset.name;
  }

  get head(): LogEvent | undefined {
    return this.events[this.position];
  }

  async fill(): Promise<void> {
    const { context, events } = this;
    const { dataset, query, range, matches } = this.search;
    const scan = await context.scanner.plan(dataset, query, range, context);
    const [budget] = budgetsOf(context, [scan]);
    if (budget) await context.scanner.read(scan, budget, context, ({ event }) => matches(event) && events.push(event));
    events.sort(this.compare);
    this.needsFill = false;
  }

  shift(): void {
    this.position++;
  }
}
