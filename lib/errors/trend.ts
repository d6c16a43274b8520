import type { TimeRange } from "@/lib/time/range";

const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0);

/** Compares the last third of a trend with the rate before it. Buckets outside `logged` have no logs, and are ignored. */
export function riseOf(trend: number[], edges: number[], logged: TimeRange): { rise: number; rising: boolean } {
  const counts = trend.filter((_, i) => edges[i + 1]! > logged.from && edges[i]! < logged.to);
  const cut = counts.length - Math.round(counts.length / 3);
  if (cut === counts.length) return { rise: 0, rising: false };
  const recent = sum(counts.slice(cut));
  const expected = (sum(counts.slice(0, cut)) / cut) * (counts.length - cut);
  const rise = Math.round(((recent - expected) / Math.sqrt(expected + 1)) * 10) / 10;
  return { rise, rising: rise >= 4 && recent >= 2 * expected };
}
