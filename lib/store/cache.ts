import { LRUCache } from "lru-cache";

/**
 * The changes that can make a cached value stale, from the smallest to the largest:
 * - `append`: new events were stored, which may happen many times a second.
 * - `edit`: a user saved something, or old events were deleted.
 * - `growth`: the store has grown so much that a sample of it no longer represents it.
 */
const CHANGES = ["append", "edit", "growth"] as const;
export type Change = (typeof CHANGES)[number];

export interface CachePolicy<Value> {
  /** How long a value is kept. With 0, only callers that overlap in time share it. */
  ttlMs: number;
  /** This change, or any larger one, expires the value early. Leave it out for a value that no change makes wrong. */
  staleAfter?: Change;
  /** Estimates a value's memory. */
  bytesOf?(value: Value): number;
  /** Limits what `set` may put in the section, for values so numerous that they would evict all others. */
  maxBytes?: number;
}

/** The values of one kind in a store's cache. */
export interface CacheSection<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
  /**
   * The cached value, or else `compute`'s, which runs once for all concurrent callers. Its signal aborts when the last
   * caller's signal has. A failure is not cached.
   */
  remember(key: string, compute: (signal: AbortSignal) => Promise<Value>, signal?: AbortSignal): Promise<Value>;
}

interface Computation {
  result: Promise<unknown>;
  controller: AbortController;
  callers: number;
}

export const DEFAULT_CACHE_BYTES = 96_000_000;
const DEFAULT_VALUE_BYTES = 64_000;
const PURGE_INTERVAL_MS = 5000;

/**
 * A store's one cache: for API responses, for what is learnt from samples, and for the adapter's own scans.
 * A value expires by its policy. When the cache is full, the least recently used values go, whatever their section.
 */
export class StoreCache {
  private readonly entries: LRUCache<string, { value: unknown }>;
  private readonly running = new Map<string, Computation>();
  /** Counts each kind of change. A count is part of a key, so raising it hides all the stale values at once. */
  private readonly generations: Record<Change, number> = { append: 0, edit: 0, growth: 0 };
  private purgeTimer?: NodeJS.Timeout;

  constructor(maxBytes = DEFAULT_CACHE_BYTES) {
    this.entries = new LRUCache({ maxSize: maxBytes });
  }

  section<Value>(name: string, policy: CachePolicy<Value>): CacheSection<Value> {
    const { staleAfter, maxBytes, bytesOf } = policy;
    const fullKey = (key: string): string => `${name} ${staleAfter ? this.generations[staleAfter] : ""} ${key}`;
    const evict = (_: true, key: string): void => void this.entries.delete(fullKey(key));
    const quota = maxBytes ? new LRUCache({ maxSize: maxBytes, dispose: evict }) : undefined;
    return {
      get: (key) => {
        quota?.get(key);
        return this.entries.get(fullKey(key))?.value as Value | undefined;
      },
      set: (key, value) => {
        quota?.set(key, true, { size: bytesOf?.(value) ?? DEFAULT_VALUE_BYTES });
        this.store(fullKey(key), value, policy);
      },
      remember: (key, compute, signal) => this.remember(fullKey(key), policy, compute, signal),
    };
  }

  /** Expires the values that this change makes stale, and those that are still being computed. */
  invalidate(change: Change): void {
    for (const smaller of CHANGES.slice(0, CHANGES.indexOf(change) + 1)) this.generations[smaller]++;
  }

  private store<Value>(key: string, value: Value, { ttlMs, bytesOf }: CachePolicy<Value>): void {
    if (ttlMs <= 0) return;
    const size = key.length + Math.ceil(bytesOf?.(value) ?? DEFAULT_VALUE_BYTES);
    this.entries.set(key, { value }, { ttl: ttlMs, size });
    this.schedulePurge();
  }

  /** Frees expired values, so that an idle Spoor gives its memory back. */
  private schedulePurge(): void {
    this.purgeTimer ??= setTimeout(() => {
      this.purgeTimer = undefined;
      this.entries.purgeStale();
      if (this.entries.size) this.schedulePurge();
    }, PURGE_INTERVAL_MS).unref();
  }

  private async remember<Value>(
    key: string,
    policy: CachePolicy<Value>,
    compute: (signal: AbortSignal) => Promise<Value>,
    signal?: AbortSignal,
  ): Promise<Value> {
    signal?.throwIfAborted();
    const cached = this.entries.get(key);
    if (cached) return cached.value as Value;
    const computation = this.running.get(key) ?? this.start(key, policy, compute);
    const leave = (): void => {
      if (--computation.callers > 0) return;
      this.finish(key, computation);
      computation.controller.abort(signal?.reason);
    };
    computation.callers++;
    signal?.addEventListener("abort", leave);
    return (computation.result as Promise<Value>).finally(() => signal?.removeEventListener("abort", leave));
  }

  private start<Value>(
    key: string,
    policy: CachePolicy<Value>,
    compute: (signal: AbortSignal) => Promise<Value>,
  ): Computation {
    const controller = new AbortController();
    const computation = { result: compute(controller.signal), controller, callers: 0 };
    this.running.set(key, computation);
    computation.result.then(
      (value) => this.finish(key, computation) && this.store(key, value, policy),
      () => this.finish(key, computation),
    );
    return computation;
  }

  /** Stops sharing the computation. Returns false if that was done already, because all its callers had aborted. */
  private finish(key: string, computation: Computation): boolean {
    return this.running.get(key) === computation && this.running.delete(key);
  }
}
