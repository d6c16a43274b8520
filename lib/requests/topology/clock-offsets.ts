import { maxBy, groupBy, UnionFind } from "@/lib/util/collections";
import { zoneOffsetOf } from "./topology";

/** One request's word on two clocks: the inner one must move by `low` to `high` more than the outer one. */
export interface Constraint {
  outer: string;
  inner: string;
  low: number;
  high: number;
}

type Interval = Pick<Constraint, "low" | "high">;

const MIN_REQUESTS = 3;
/** The share of requests that an offset must satisfy to be believed. */
const MIN_SATISFIED_SHARE = 0.8;

export const countSatisfied = (intervals: Interval[], offset: number): number =>
  intervals.filter(({ low, high }) => low <= offset && offset <= high).length;

/** The middle of the stretch that most intervals share. */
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

/** Zero, unless an offset satisfies most requests and leaving the clock alone does not. */
export function neededOffset(intervals: Interval[]): number {
  const offset = commonOffset(intervals);
  const most = countSatisfied(intervals, offset);
  const zone = zoneOffsetOf(offset);
  if (most < intervals.length * MIN_SATISFIED_SHARE || countSatisfied(intervals, 0) >= most * MIN_SATISFIED_SHARE)
    return 0;
  if (zone !== undefined) return countSatisfied(intervals, zone) >= most * MIN_SATISFIED_SHARE ? zone : offset;
  return most >= MIN_REQUESTS ? offset : 0;
}

/** Places each group of clocks against those placed before it, the best attested first. */
function offsetsFrom(reference: string, constraints: Constraint[]): Map<string, number> {
  const offsets = new Map([[reference, 0]]);
  for (;;) {
    const frontier = constraints.flatMap(({ outer, inner, low, high }) => {
      const [above, below] = [offsets.get(outer), offsets.get(inner)];
      if (above !== undefined && below === undefined) return { group: inner, low: above + low, high: above + high };
      if (below !== undefined && above === undefined) return { group: outer, low: below - high, high: below - low };
      return [];
    });
    const next = maxBy(
      groupBy(frontier, ({ group }) => group),
      ([, intervals]) => intervals.length,
    );
    if (!next) return offsets;
    const [group, intervals] = next;
    // One that agrees with a clock already moved gets the very same shift.
    const offset = neededOffset(intervals);
    const most = countSatisfied(intervals, offset);
    const same = [...offsets.values()].find((other) => countSatisfied(intervals, other) >= most * 0.95);
    offsets.set(group, offset && (same ?? offset));
  }
}

/**
 * How far to move each clock. Logs show only differences, so of all the answers that fit, the one that costs least is
 * taken: by default, the one that moves the fewest clocks.
 */
export function solveOffsets(
  constraints: Constraint[],
  costOf: (clock: string, offset: number) => number,
): Map<string, number> {
  const agreeing = new UnionFind();
  const disputes: Constraint[] = [];
  for (const edge of groupBy(constraints, ({ outer, inner }) => `${outer}\n${inner}`).values()) {
    if (neededOffset(edge)) disputes.push(...edge);
    else if (countSatisfied(edge, 0) >= edge.length * MIN_SATISFIED_SHARE)
      agreeing.join(edge[0]!.outer, edge[0]!.inner);
  }
  let between = disputes
    .map((constraint) => ({
      ...constraint,
      outer: agreeing.find(constraint.outer),
      inner: agreeing.find(constraint.inner),
    }))
    .filter(({ outer, inner }) => outer !== inner);
  const clocks = [...new Set(constraints.flatMap(({ outer, inner }) => [outer, inner]))];
  const solved = new Map<string, number>();
  while (between.length) {
    const linked = offsetsFrom(between[0]!.outer, between);
    const members = clocks.filter((clock) => linked.has(agreeing.find(clock)));
    const answers = [...linked.keys()].map((reference) => {
      const offsets = offsetsFrom(reference, between);
      return members.map((clock) => [clock, offsets.get(agreeing.find(clock))!] as const).filter(([, ms]) => ms);
    });
    const cheapest = maxBy(answers, (moves) => -moves.reduce((sum, [clock, ms]) => sum + costOf(clock, ms), 0))!;
    for (const [clock, ms] of cheapest) solved.set(clock, ms);
    between = between.filter(({ outer }) => !linked.has(outer));
  }
  return solved;
}
