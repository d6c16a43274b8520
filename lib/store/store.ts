import type { LogEvent, NewEvent } from "@/lib/event/event";
import type { Field } from "@/lib/event/fields";
import type { Warning } from "@/lib/util/problem";
import type { Condition } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { EncodedBatch } from "./batch";
import type { StoreCache } from "./cache";

/** Which events to read. The range applies to the time on each line, not to the time of ingest. */
export interface Selection {
  range: TimeRange;
  where: Condition;
}

export const MAX_PAGE_SIZE = 10_000;

export interface PageRequest extends Selection {
  /** Up to `MAX_PAGE_SIZE`. */
  limit: number;
  /** By time, then by order of arrival. Newest first unless set. */
  oldestFirst?: boolean;
  /** Sorts by this field first, and then by time. Numbers sort as numbers; events that lack the field come last. */
  sortBy?: { field: Field; descending: boolean };
  /** The `nextCursor` of the page before, from a request that was otherwise the same. */
  cursor?: string;
  /** Also count the whole selection. */
  count?: boolean;
  /** Only events that reached the store at or after this instant. See `arrivalLagMs`. */
  arrivedSince?: number;
  /**
   * Samples about this share of the selection, from 0 to 1. A hash of each event decides, so the sample is even over time,
   * repeatable, and a subset of any larger sample. Do not combine it with `count`.
   */
  share?: number;
  /** The caller reads neither `raw` nor `fields`, so the store may leave them empty. */
  brief?: boolean;
}

export interface Page {
  events: LogEvent[];
  total?: number;
  /** Absent on the last page. */
  nextCursor?: string;
}

export type Dimension =
  /** The `size` commonest values of the field within each group of the dimensions before. Keys are strings. */
  | { terms: Field; size: number }
  /** A histogram: each bucket holds the values from one edge up to the next. The key is the bucket's index. */
  | { buckets: Field; edges: number[] };

export type Metric =
  | { op: "count"; where: Condition }
  | { op: "min" | "max" | "sum" | "avg"; field: Field }
  /** `rank` is from 0 to 100. Stores may estimate. */
  | { op: "percentile"; field: Field; rank: number }
  /** How many different values. Stores may estimate above a few thousand. */
  | { op: "distinct"; field: Field };

export interface Aggregation<Name extends string = string> extends Selection {
  /** An event that lacks a dimension's field is in no group; one with several values is in each. */
  by?: Dimension[];
  metrics?: Record<Name, Metric>;
  /** Also fetch one of each group's newest events. */
  sample?: boolean;
}

/** One group. Empty groups are left out, but with no dimension there is always one row. Order is not promised. */
export interface AggregateRow<Name extends string = string> {
  /** One for each dimension. */
  keys: (string | number)[];
  count: number;
  /** Undefined where the group has no value to measure. */
  values: Record<Name, number | undefined>;
  sample?: LogEvent;
}

/** One of the events' own fields. Core fields are in `CORE_FIELDS`. */
export interface FieldInfo {
  name: string;
  type: "number" | "keyword";
}

/** Passed with every read. `StoreReader` is the usual one. */
export interface ReadContext {
  signal?: AbortSignal;
  /** Reports a reason why the result is incomplete or inexact. */
  warn(warning: Warning): void;
}

export interface AppendResult {
  stored: number;
  /** Events that the store had already. */
  duplicates: number;
}

export interface AppendOptions {
  /** The caller sends more batches without waiting for this one, and calls `refresh` after its last batch. See `bulkBatches`. */
  bulk?: boolean;
}

/**
 * All that Spoor asks of a store. Reads that are started in the same tick go in one round trip.
 * Failures are `Problem`s; the code `store_unavailable` means that trying again later may help.
 */
export interface LogStore {
  readonly kind: "embedded" | "elasticsearch";
  /** Where the logs are, for messages to the user. It holds no credentials. */
  readonly label: string;
  readonly cache: StoreCache;
  /** The longest time from an event's arrival until it is searchable. Live tail looks back this far. */
  readonly arrivalLagMs: number;
  /** How many bulk batches the store may hold back, to write them as one. */
  readonly bulkBatches?: number;
  /** Reading events from all over a busy range is far slower than reading as many from a few short windows of it. */
  readonly slowScatteredReads?: boolean;
  fields(context: ReadContext): Promise<FieldInfo[]>;
  page(request: PageRequest, context: ReadContext): Promise<Page>;
  aggregate<Name extends string>(request: Aggregation<Name>, context: ReadContext): Promise<AggregateRow<Name>[]>;
  /** Resolves once the events are durable. An id that is there already is not stored again. */
  append(events: NewEvent[] | EncodedBatch, options?: AppendOptions): Promise<AppendResult>;
  /** Resolves once all that was appended is searchable. */
  refresh(): Promise<void>;
  /** Deletes only what Spoor stored, and may keep events up to a day older than asked. */
  deleteBefore(time: number): Promise<void>;
  /** Rejects, naming the cause, when the store cannot be reached. */
  ping(): Promise<void>;
  close(): Promise<void>;
}
