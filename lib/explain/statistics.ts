import type { Fraction } from "./schema";

/** The family-wise error rate: the chance that any test of one family reports a change where there is none. */
export const SIGNIFICANCE = 0.01;

/** Counts sampled requests, each of which stands for `weight` real ones. */
export class WeightedCount {
  sampled = 0;
  /** The estimated number of real requests. */
  weight = 0;
  squaredWeights = 0;

  add(weight: number): void {
    this.sampled++;
    this.weight += weight;
    this.squaredWeights += weight * weight;
  }

  plus(other: WeightedCount, sign = 1): WeightedCount {
    const sampled = this.sampled + sign * other.sampled;
    const weight = this.weight + sign * other.weight;
    const squaredWeights = this.squaredWeights + sign * other.squaredWeights;
    return Object.assign(new WeightedCount(), sampled ? { sampled, weight, squaredWeights } : {});
  }
}

/** A group of requests, divided into those for which a condition holds and the rest. */
export class Proportion {
  constructor(
    readonly yes = new WeightedCount(),
    readonly no = new WeightedCount(),
  ) {}

  add(holds: boolean, weight: number): void {
    (holds ? this.yes : this.no).add(weight);
  }

  minus(other: Proportion): Proportion {
    return new Proportion(this.yes.plus(other.yes, -1), this.no.plus(other.no, -1));
  }

  get all(): WeightedCount {
    return this.yes.plus(this.no);
  }

  get rate(): number {
    return this.yes.weight / (this.yes.weight + this.no.weight) || 0;
  }
}

export const fractionOf = ({ yes, all }: Proportion): Fraction => ({
  part: Math.round(yes.weight),
  whole: Math.round(all.weight),
});

/**
 * The chance that `a` or more of `a + b` new trials succeed, after `c` of `c + d` did: a beta-binomial tail. `prior` is how
 * many successes the earlier trials may have missed by chance. At 1 this is Fisher's exact test, one-sided.
 */
export function fisher(a: number, b: number, c: number, d: number, prior = 1): number {
  const [trials, yes, no] = [a + b, c + prior, d];
  if (!no) return 1;
  let logChance = 0;
  for (let i = 0; i < trials; i++) logChance += Math.log((no + i) / (yes + no + i));
  let tail = 0;
  for (let k = 0; k <= trials; k++) {
    if (k >= a) tail += Math.exp(logChance);
    logChance += Math.log(((trials - k) * (yes + k)) / ((k + 1) * (no + trials - k - 1)));
  }
  return Math.min(1, tail);
}

/** Scales two counts to Kish's effective sample size, so that weights add no certainty. Odds ratios are unchanged. */
export function effectiveCounts(first: WeightedCount, second: WeightedCount): [number, number] {
  const scale = (first.weight + second.weight) / (first.squaredWeights + second.squaredWeights) || 0;
  return [Math.round(first.weight * scale), Math.round(second.weight * scale)];
}

/** The one-sided p-value for the condition holding more often in `group` than in `others`. */
export function pValueOfExcess(group: Proportion, others: Proportion, prior = 1): number {
  if (group.rate <= others.rate) return 1;
  const [a, c] = effectiveCounts(group.yes, others.yes);
  const [b, d] = effectiveCounts(group.no, others.no);
  return fisher(a, b, c, d, prior);
}

/** Applies Holm's correction. Returns the tests that stay significant, with their adjusted p-values, lowest first. */
export function holm<Test extends { p: number }>(tests: Test[], level = SIGNIFICANCE): Test[] {
  let adjusted = 0;
  return tests
    .toSorted((a, b) => a.p - b.p)
    .map((test, i) => ({ ...test, p: (adjusted = Math.max(adjusted, test.p * (tests.length - i))) }))
    .filter(({ p }) => p <= level);
}

/** 1 when the condition holds for all of `group` and none of `others`; 0 when the groups are alike. */
export function phiCoefficient(group: Proportion, others: Proportion): number {
  const [a, b, c, d] = [group.yes.weight, group.no.weight, others.yes.weight, others.no.weight];
  return (a * d - b * c) / Math.sqrt((a + b) * (c + d) * (a + c) * (b + d)) || 0;
}

/** The G-test statistic for whether two counts have the same rate. An exposure is, for example, a length of time. */
export function gStatistic(first: number, firstExposure: number, second: number, secondExposure: number): number {
  const rate = (first + second) / (firstExposure + secondExposure);
  const term = (count: number, exposure: number): number => (count ? count * Math.log(count / (rate * exposure)) : 0);
  return 2 * (term(first, firstExposure) + term(second, secondExposure));
}
