const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0);

/** The first bucket that has logs, and the one after the last. The rest of a range says nothing of a rate. */
export type Covered = [from: number, to: number];

/** Compares the last third of a trend with the rate before it. */
export function riseOf(trend: number[], covered: Covered): { rise: number; rising: boolean } {
  const counts = trend.slice(...covered);
  const cut = counts.length - Math.round(counts.length / 3);
  if (cut === counts.length) return { rise: 0, rising: false };
  const recent = sum(counts.slice(cut));
  const expected = (sum(counts.slice(0, cut)) / cut) * (counts.length - cut);
  const rise = Math.round(((recent - expected) / Math.sqrt(expected + 1)) * 10) / 10;
  return { rise, rising: rise >= 4 && recent >= 2 * expected };
}
