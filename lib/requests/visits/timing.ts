import { groupsOf } from "@/lib/util/collections";
import { endOf } from "../timeline";
import { isInSubtree, type DraftSpan } from "./draft";

/** Lines and spans further apart than this belong to different requests that used the same id. */
export const MAX_REQUEST_GAP_MS = 30_000;
const ROUNDING_MS = 2;
const NEAREST_PER_SIDE = 24;

export const latestStart = (draft: DraftSpan): number => draft.start + draft.slackMs;
export const latestEnd = (draft: DraftSpan): number => latestStart(draft) + draft.durationMs;
export const byStart = (a: DraftSpan, b: DraftSpan): number => a.start - b.start;

/** Each service's visits, oldest first. */
export const visitsByService = (visits: DraftSpan[]): DraftSpan[][] =>
  groupsOf(visits.toSorted(byStart), ({ service }) => service);

/** The distance between two intervals, or 0 if they overlap. */
export const gapBetween = (fromA: number, toA: number, fromB: number, toB: number): number =>
  Math.max(0, fromA - toB, fromB - toA);

/** Whether the span surely waited for its response (no time-out, cancellation or 5xx), so its callees ended in it. */
export const gotResponse = ({ status, timed, unfinished }: DraftSpan): boolean =>
  timed && !unfinished && status !== undefined && status < 499 && status !== 408;

/** Whether the inner span may have run within the outer one. */
export function mayContain(outer: DraftSpan, inner: DraftSpan): boolean {
  if (isInSubtree(outer, inner) || (outer.seq ?? 0) > (inner.seq ?? Infinity)) return false;
  const beginsAfter = latestStart(inner) >= outer.start - ROUNDING_MS;
  // The outer span's end is unknown, so it only has to have begun first.
  if (!outer.timed) return beginsAfter && !inner.proxy;
  const endsBefore = endOf(inner) <= latestEnd(outer) + ROUNDING_MS;
  const fits = endsBefore && inner.durationMs <= outer.durationMs + ROUNDING_MS;
  const gaveUp = !gotResponse(outer) && !inner.slackMs && inner.start <= latestEnd(outer);
  return beginsAfter && (fits || gaveUp);
}

/** The sorted spans that begin nearest to a time. Comparing only these keeps the work on a huge trace linear. */
export function nearestTo(sorted: DraftSpan[], time: number): DraftSpan[] {
  if (sorted.length <= 2 * NEAREST_PER_SIDE) return sorted;
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle]!.start < time) low = middle + 1;
    else high = middle;
  }
  return sorted.slice(Math.max(0, low - NEAREST_PER_SIDE), low + NEAREST_PER_SIDE);
}
