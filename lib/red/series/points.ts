import type { TimeRange } from "@/lib/time/range";
import type { Figures, RED_METRICS } from "@/lib/requests/count/figures";
import type { Dimension, AggregateRow } from "@/lib/store/store";

/** A bucket of time, cut to the range that was asked for. */
export interface Bucket {
  time: number;
  end: number;
  /** More lines may still arrive for it. */
  unfinished?: boolean;
}

export interface RedPoint extends Figures, Bucket {
  /** Requests a second, over the part of the bucket that has passed. Absent when it is too early to tell. */
  rate?: number;
}

export interface RedSeries extends Figures {
  series: RedPoint[];
}

/** The time axis that a page's series share. */
export interface Axis {
  edges?: number[];
  dimension?: Dimension;
  buckets: Bucket[];
  now: number;
}

export type RedRow = AggregateRow<keyof typeof RED_METRICS>;

const rounded = (ms: number | undefined): number | undefined => (ms === undefined ? ms : Math.round(ms * 100) / 100);

export function figuresOf(row: RedRow | undefined): Figures {
  if (!row?.count) return { requests: 0, errors: 0 };
  const { errors = 0, p50, p95, p99 } = row.values;
  return { requests: row.count, errors, p50: rounded(p50), p95: rounded(p95), p99: rounded(p99) };
}

/** `settled` is the time up to which all lines have arrived. */
export function bucketsOf(edges: number[], range: TimeRange, settled: number): Bucket[] {
  return edges.slice(1).map((edge, i) => ({
    time: Math.max(edges[i]!, range.from),
    end: Math.min(edge, range.to),
    unfinished: Math.min(edge, range.to) > settled || undefined,
  }));
}

/** A point for every bucket, from rows whose last key is the bucket's index. */
export function seriesOf(rows: RedRow[], buckets: Bucket[], now: number): RedPoint[] {
  const byIndex = new Map(rows.map((row) => [row.keys.at(-1), row]));
  return toPoints(
    buckets.map((_, i) => figuresOf(byIndex.get(i))),
    buckets,
    now,
  );
}

export function toPoints(byBucket: Figures[], buckets: Bucket[], now: number): RedPoint[] {
  const widestMs = Math.max(...buckets.map(({ time, end }) => end - time));
  return buckets.map((bucket, i) => {
    const figures = byBucket[i]!;
    // Lines from a clock that runs ahead lie in the future, and still have a rate.
    const passedMs = (bucket.time < now ? Math.min(bucket.end, now) : bucket.end) - bucket.time;
    // The rate of a sliver of time is noise, and one whose lines are all still on their way is no zero.
    const known = passedMs > widestMs / 3 && (!bucket.unfinished || figures.requests > 0);
    return { ...bucket, ...figures, rate: known ? (figures.requests * 1000) / passedMs : undefined };
  });
}
