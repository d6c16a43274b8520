import { sumOf } from "@/lib/util/collections";
import type { Fraction } from "./schema";

/** The chance, over all of one family's comparisons together, of reporting a change where there is none. */
export const SIGNIFICANCE = 0.01;

/** Sampled requests, each of which stands for `weight` real ones. */
export class WeightedCount {
  sampled = 0;
  /** The estimate of how many real ones there are. */
  weight = 0;
  squares = 0;

  add(weight: number): void {
    this.sampled++;
    this.weight += weight;
    this.squares += weight * weight;
  }

  plus(other: WeightedCount, sign = 1): WeightedCount {
    const sampled = this.sampled + sign * other.sampled;
    const [weight, squares] = [this.weight + sign * other.weight, this.squares + sign * other.squares];
    return Object.assign(new WeightedCount(), sampled ? { sampled, weight, squares } : {});
  }

  minus(other: WeightedCount): WeightedCount {
    return this.plus(other, -1);
  }
}

/** A group of requests, parted by whether something holds of them. */
export class Proportion {
  constructor(
    readonly yes = new WeightedCount(),
    readonly no = new WeightedCount(),
  ) {}

  add(holds: boolean, weight: number): void {
    (holds ? this.yes : this.no).add(weight);
  }

  minus(other: Proportion): Proportion {
    return new Proportion(this.yes.minus(other.yes), this.no.minus(other.no));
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

/** Scales two tallies to Kish's effective sample size, so that weights add no certainty. Odds ratios stay as they are. */
export function effectiveCounts(first: WeightedCount, second: WeightedCount): [number, number] {
  const scale = (first.weight + second.weight) / (first.squares + second.squares) || 0;
  return [Math.round(first.weight * scale), Math.round(second.weight * scale)];
}

/** The p-value of “it holds more often in `group` than in `others`”. */
export function pValueOfExcess(group: Proportion, others: Proportion, prior = 1): number {
  if (group.rate <= others.rate) return 1;
  const [a, c] = effectiveCounts(group.yes, others.yes);
  const [b, d] = effectiveCounts(group.no, others.no);
  return fisher(a, b, c, d, prior);
}

/** Holm's correction. Gives the tests that stay significant at this level, with their adjusted p-values. */
export function holm<Test extends { p: number }>(tests: Test[], level = SIGNIFICANCE): Test[] {
  let adjusted = 0;
  return tests
    .toSorted((a, b) => a.p - b.p)
    .map((test, i) => ({ ...test, p: (adjusted = Math.max(adjusted, test.p * (tests.length - i))) }))
    .filter(({ p }) => p <= level);
}

/** The phi coefficient: 1 when it holds of all of `group` and of none of `others`, 0 when the groups are alike. */
export function phiCoefficient(group: Proportion, others: Proportion): number {
  const [a, b, c, d] = [group.yes.weight, group.no.weight, others.yes.weight, others.no.weight];
  return (a * d - b * c) / Math.sqrt((a + b) * (c + d) * (a + c) * (b + d)) || 0;
}

/** The smallest value that has at least `rank` (0 to 1) of the weight at or below it. */
export function quantile(items: { value: number; weight: number }[], rank: number): number {
  const sorted = items.toSorted((a, b) => a.value - b.value);
  let left = rank * sumOf(sorted, ({ weight }) => weight);
  return (sorted.find(({ weight }) => (left -= weight) <= 0) ?? sorted.at(-1))?.value ?? 0;
}

/** The likelihood-ratio statistic G for `first` and `second` events in these exposures having one rate. */
export function gStatistic(first: number, firstExposure: number, second: number, secondExposure: number): number {
  const rate = (first + second) / (firstExposure + secondExposure);
  const term = (count: number, exposure: number): number => (count ? count * Math.log(count / (rate * exposure)) : 0);
  return 2 * (term(first, firstExposure) + term(second, secondExposure));
}
