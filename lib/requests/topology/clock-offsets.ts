import { groupBy, groupsOf, maxBy, sumOf, UnionFind } from "@/lib/util/collections";
import { zoneOffsetOf } from "./topology";

/** What one request shows about two clocks: the inner one must move `low` to `high` ms more than the outer one. */
export interface Constraint {
  outer: string;
  inner: string;
  low: number;
  high: number;
}

export type Interval = Pick<Constraint, "low" | "high">;

const MIN_REQUESTS = 3;
/** The share of requests that an offset must satisfy to be believed. */
const MIN_SATISFIED_SHARE = 0.8;

export const countSatisfied = (intervals: Interval[], offset: number): number =>
  intervals.filter(({ low, high }) => low <= offset && offset <= high).length;

/** The offset that the most intervals contain: the middle of their overlap. */
export function commonOffset(intervals: Interval[]): number {
  const edges = intervals
    .filter(({ low, high }) => low <= high)
    .flatMap(({ low, high }) => [[low, 1] as const, [high, -1] as const])
    .sort((a, b) => a[0] - b[0] || b[1] - a[1]);
  let [depth, deepest, offset] = [0, 0, 0];
  edges.forEach(([at, step], index) => {
    depth += step;
    if (depth > deepest) [deepest, offset] = [depth, (at + edges[index + 1]![0]) / 2];
  });
  return Math.round(offset);
}

/** The offset that satisfies most intervals; 0 if there is none, or if leaving the clock alone does nearly as well. */
export function neededOffset(intervals: Interval[]): number {
  const offset = commonOffset(intervals);
  const most = countSatisfied(intervals, offset);
  const zone = zoneOffsetOf(offset);
  const enough = most * MIN_SATISFIED_SHARE;
  if (most < intervals.length * MIN_SATISFIED_SHARE || countSatisfied(intervals, 0) >= enough) return 0;
  if (zone !== undefined) return countSatisfied(intervals, zone) >= enough ? zone : offset;
  return most >= MIN_REQUESTS ? offset : 0;
}

/** The offset of each group of clocks from a reference. The group with the most constraints is solved first. */
function offsetsFrom(reference: string, constraints: Constraint[]): Map<string, number> {
  const offsets = new Map([[reference, 0]]);
  for (;;) {
    const frontier = constraints.flatMap(({ outer, inner, low, high }) => {
      const [above, below] = [offsets.get(outer), offsets.get(inner)];
      if (above !== undefined && below === undefined) return { group: inner, low: above + low, high: above + high };
      if (below !== undefined && above === undefined) return { group: outer, low: below - high, high: below - low };
      return [];
    });
    const groups = groupsOf(frontier, ({ group }) => group);
    const intervals = maxBy(groups, ({ length }) => length);
    if (!intervals) return offsets;
    // If the offset of a group that is already solved fits nearly as well, both get exactly the same offset.
    const offset = neededOffset(intervals);
    const most = countSatisfied(intervals, offset);
    const same = [...offsets.values()].find((other) => countSatisfied(intervals, other) >= most * 0.95);
    offsets.set(intervals[0]!.group, offset && (same ?? offset));
  }
}

/** How far to move each clock. Logs show only differences, so several solutions fit, and the cheapest is taken. */
export function solveOffsets(
  constraints: Constraint[],
  costOf: (clock: string, offset: number) => number,
): Map<string, number> {
  // Clocks that already agree form a group, which moves as one.
  const agreeing = new UnionFind();
  const disputes: Constraint[] = [];
  for (const pair of groupBy(constraints, ({ outer, inner }) => `${outer}\n${inner}`).values()) {
    if (neededOffset(pair)) disputes.push(...pair);
    else if (countSatisfied(pair, 0) >= pair.length * MIN_SATISFIED_SHARE)
      agreeing.join(pair[0]!.outer, pair[0]!.inner);
  }
  let between = disputes
    .map(({ outer, inner, low, high }) => ({ outer: agreeing.find(outer), inner: agreeing.find(inner), low, high }))
    .filter(({ outer, inner }) => outer !== inner);
  const clocks = [...new Set(constraints.flatMap(({ outer, inner }) => [outer, inner]))];
  const solved = new Map<string, number>();
  while (between.length) {
    const linked = offsetsFrom(between[0]!.outer, between);
    const members = clocks.filter((clock) => linked.has(agreeing.find(clock)));
    const solutions = [...linked.keys()].map((reference) => {
      const offsets = offsetsFrom(reference, between);
      return members.map((clock) => [clock, offsets.get(agreeing.find(clock))!] as const).filter(([, ms]) => ms);
    });
    const cheapest = maxBy(solutions, (moves) => -sumOf(moves, ([clock, ms]) => costOf(clock, ms)))!;
    for (const [clock, ms] of cheapest) solved.set(clock, ms);
    between = between.filter(({ outer }) => !linked.has(outer));
  }
  return solved;
}
