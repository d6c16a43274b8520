// Time ranges and their arithmetic. Pages load this file, so it imports no date library.

/** Epoch milliseconds; `to` is exclusive. */
export interface TimeRange {
  from: number;
  to: number;
}

/** About the last instant that Elasticsearch's `date_nanos` can hold. */
const LATEST = Date.UTC(2262, 0, 1);
export const ALL_TIME: TimeRange = { from: 0, to: LATEST };

export const lengthOf = ({ from, to }: TimeRange): number => to - from;

/** Whether more time lies between two ranges than in them. */
export const areFarApart = (a: TimeRange, b: TimeRange): boolean =>
  Math.max(a.from - b.to, b.from - a.to) > lengthOf(a) + lengthOf(b);

/** The shortest range that covers them all. */
export const enclosingRange = (ranges: TimeRange[]): TimeRange =>
  ranges.reduce((all, { from, to }) => ({ from: Math.min(all.from, from), to: Math.max(all.to, to) }), {
    from: Infinity,
    to: -Infinity,
  });

export const widenRange = ({ from, to }: TimeRange, ms: number): TimeRange => ({
  from: Math.max(0, from - ms),
  to: to + ms,
});
