import { median } from "@/lib/util/numbers";
import { sumOf } from "@/lib/util/collections";
import type { RedPoint } from "../series/points";

/** How a service was doing at the end of the range. `unknown` is one that logs no requests. */
export type Health = "healthy" | "erring" | "slow" | "failing" | "silent" | "unknown";

/** All of a service's lines in a period. */
export interface LogActivity {
  lines: number;
  first: number;
  last: number;
}

const RECENT_SHARE = 1 / 6;
const FAILING_RATE = 0.05;
const FEWEST_ERRORS = 3;
const SHORTEST_SILENCE_MS = 30_000;
const FEWEST_MISSING_LINES = 40;

/** Whether, at its own pace, it should have written many lines between its last and `end`. */
export function isSilent({ lines, first, last }: LogActivity, end: number): boolean {
  const quietMs = end - last;
  const pace = lines / Math.max(last - first, SHORTEST_SILENCE_MS);
  return quietMs >= SHORTEST_SILENCE_MS && pace * quietMs >= FEWEST_MISSING_LINES;
}

/** Judges the last sixth of the time that has requests. `errorBudget` is the share that may fail. */
export function healthOf(series: RedPoint[], errorBudget: number): Health {
  const points = series.filter(({ requests }) => requests > 0);
  if (!points.length) return "unknown";
  const cut = points.length - Math.ceil(points.length * RECENT_SHARE);
  const recent = points.slice(cut);
  const errors = sumOf(recent, (point) => point.errors);
  const rate = errors >= FEWEST_ERRORS ? errors / sumOf(recent, (point) => point.requests) : 0;
  const p95Of = (some: RedPoint[]): number | undefined => median(some.flatMap(({ p95 }) => p95 ?? []));
  const [now = 0, usual = Infinity] = [p95Of(recent), p95Of(points.slice(0, cut >> 1))];
  if (rate >= Math.max(FAILING_RATE, errorBudget)) return "failing";
  if (now > 2 * usual + 100) return "slow";
  return rate > errorBudget ? "erring" : "healthy";
}
