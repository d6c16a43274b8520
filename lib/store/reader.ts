import { uniqueWarnings, type Warning } from "@/lib/util/problem";
import type { Aggregation, ReadContext, FieldInfo, LogStore, Page, PageRequest, AggregateRow } from "./store";

/** Reads a store for one API request or alert check. It cancels the reads with `signal`, and collects their warnings. */
export class StoreReader implements ReadContext {
  private readonly collected: Warning[] = [];

  constructor(
    readonly store: LogStore,
    readonly signal?: AbortSignal,
  ) {}

  get warnings(): Warning[] {
    return uniqueWarnings(this.collected);
  }

  warn(warning: Warning): void {
    this.collected.push(warning);
  }

  fields(): Promise<FieldInfo[]> {
    return this.store.fields(this);
  }

  page(request: PageRequest): Promise<Page> {
    return this.store.page(request, this);
  }

  aggregate<Name extends string>(request: Aggregation<Name>): Promise<AggregateRow<Name>[]> {
    return this.store.aggregate(request, this);
  }

  /** Keeps a costly result in the store's cache, together with its warnings, which every later caller gets too. */
  async cached<T>(key: string, ttlMs: number, compute: (reader: StoreReader) => Promise<T>): Promise<T> {
    const results = this.store.cache.section<[T, Warning[]]>("results", { ttlMs, staleAfter: "growth" });
    const [value, warnings] = await results.remember(key, async () => {
      // This reader has no signal, so the work is finished for the next caller even if this one leaves.
      const reader = new StoreReader(this.store);
      return [await compute(reader), reader.warnings];
    });
    this.collected.push(...warnings);
    return value;
  }
}
