import { LRUCache } from "lru-cache";
import { uniqueWarnings, type Warning } from "@/lib/event/problem";
import type { Aggregation, Call, FieldInfo, LogStore, Page, PageRequest, Row } from "./store";

interface Remembered {
  value: unknown;
  warnings: Warning[];
}

// The command, the pages and the routes are separate bundles, which share only globalThis.
const holder = globalThis as { spoorMemos?: WeakMap<LogStore, LRUCache<string, Promise<Remembered>>> };
const memos = (holder.spoorMemos ??= new WeakMap());

/** Drops what `Reader.memo` holds of this store. */
export function forgetMemos(store: LogStore): void {
  memos.delete(store);
}

/** A store as one answer sees it: its reads stop when the asker leaves, and their warnings gather here. */
export class Reader implements Call {
  private readonly gathered: Warning[] = [];

  constructor(
    readonly store: LogStore,
    readonly signal?: AbortSignal,
  ) {}

  get warnings(): Warning[] {
    return uniqueWarnings(this.gathered);
  }

  warn(warning: Warning): void {
    this.gathered.push(warning);
  }

  fields(): Promise<FieldInfo[]> {
    return this.store.fields(this);
  }

  page(request: PageRequest): Promise<Page> {
    return this.store.page(request, this);
  }

  aggregate<Name extends string>(request: Aggregation<Name>): Promise<Row<Name>[]> {
    return this.store.aggregate(request, this);
  }

  /** Computes a value once for all who ask within `ttlMs`. Its warnings reach each of them. */
  async memo<T>(key: string, ttlMs: number, compute: (reader: Reader) => Promise<T>): Promise<T> {
    const cache: LRUCache<string, Promise<Remembered>> = memos.get(this.store) ?? new LRUCache({ max: 500 });
    memos.set(this.store, cache);
    let pending = cache.get(key);
    if (!pending) {
      // Others may be waiting too, so the first asker's signal must not stop it.
      const reader = new Reader(this.store);
      pending = compute(reader).then((value) => ({ value, warnings: reader.warnings }));
      cache.set(key, pending, { ttl: ttlMs });
      pending.catch(() => cache.delete(key));
    }
    const { value, warnings } = await pending;
    this.gathered.push(...warnings);
    return value as T;
  }
}
