import { between, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/query/time-range";
import type { Metric, Row } from "@/lib/store/store";

/** Each service writes one such line for each request that it handled. */
export const IS_REQUEST = equals("kind", "request");
export const IS_FAILURE = between("status", { gte: 500 });

/** Durations are milliseconds, and absent when no request had one. */
export interface Figures {
  requests: number;
  /** Answers with a 5xx status. */
  errors: number;
  p50?: number;
  p95?: number;
  p99?: number;
}

/** A bucket of time, cut to the range that was asked for. */
export interface Bucket {
  time: number;
  end: number;
  /** More lines may still arrive for it. */
  unfinished?: boolean;
}

export interface Point extends Figures, Bucket {
  /** Requests a second, over the part of the bucket that has passed. Absent when it is too early to tell. */
  rate?: number;
}

export interface Charted extends Figures {
  series: Point[];
}

const percentile = (rank: number): Metric => ({ op: "percentile", field: "durationMs", rank });

export const RED_METRICS: Record<"errors" | "p50" | "p95" | "p99", Metric> = {
  errors: { op: "count", where: IS_FAILURE },
  p50: percentile(50),
  p95: percentile(95),
  p99: percentile(99),
};

export type RedRow = Row<keyof typeof RED_METRICS>;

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
export function seriesOf(rows: RedRow[], buckets: Bucket[], now: number): Point[] {
  const byIndex = new Map(rows.map((row) => [row.keys.at(-1), row]));
  const widestMs = Math.max(...buckets.map(({ time, end }) => end - time));
  return buckets.map((bucket, i) => {
    const figures = figuresOf(byIndex.get(i));
    // Lines from a clock that runs ahead lie in the future, and still have a rate.
    const passedMs = (bucket.time < now ? Math.min(bucket.end, now) : bucket.end) - bucket.time;
    // The rate of a sliver of time is noise, and one whose lines are all still on their way is no zero.
    const known = passedMs > widestMs / 3 && (!bucket.unfinished || figures.requests > 0);
    return { ...bucket, ...figures, rate: known ? (figures.requests * 1000) / passedMs : undefined };
  });
}
