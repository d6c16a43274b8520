import { z } from "zod";
import { median } from "@/lib/util/numbers";
import { sumOf } from "@/lib/util/collections";
import type { RedPoint } from "../series/points";

export const serviceHealthSchema = z
  .enum(["healthy", "erring", "slow", "failing", "silent", "unknown"])
  .describe("How the service was doing at the end of the range; unknown if it logs no requests");
export type ServiceHealth = z.infer<typeof serviceHealthSchema>;

/** How many lines a service wrote in a period, and the times of its first and last. */
export interface LogActivity {
  lines: number;
  first: number;
  last: number;
}

const RECENT_SHARE = 1 / 6;
const FAILING_RATE = 0.05;
const MIN_ERRORS = 3;
const MIN_SILENCE_MS = 30_000;
const MIN_MISSING_LINES = 40;

/** Whether the service, at its usual rate, should have written many lines between its last line and `end`. */
export function isSilent({ lines, first, last }: LogActivity, end: number): boolean {
  const quietMs = end - last;
  const linesPerMs = lines / Math.max(last - first, MIN_SILENCE_MS);
  return quietMs >= MIN_SILENCE_MS && linesPerMs * quietMs >= MIN_MISSING_LINES;
}

/** Rates the last sixth of the buckets that have requests. `errorBudget` is the share of requests that may fail. */
export function healthOf(series: RedPoint[], errorBudget: number): ServiceHealth {
  const points = series.filter(({ requests }) => requests > 0);
  if (!points.length) return "unknown";
  const recentStart = points.length - Math.ceil(points.length * RECENT_SHARE);
  const recent = points.slice(recentStart);
  const errors = sumOf(recent, (point) => point.errors);
  const rate = errors >= MIN_ERRORS ? errors / sumOf(recent, (point) => point.requests) : 0;
  const p95Of = (some: RedPoint[]): number | undefined => median(some.flatMap(({ p95 }) => p95 ?? []));
  const [recentP95 = 0, earlyP95 = Infinity] = [p95Of(recent), p95Of(points.slice(0, recentStart >> 1))];
  if (rate >= Math.max(FAILING_RATE, errorBudget)) return "failing";
  if (recentP95 > 2 * earlyP95 + 100) return "slow";
  return rate > errorBudget ? "erring" : "healthy";
}
