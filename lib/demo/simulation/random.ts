import { uniformFloat32 } from "pure-rand/distribution/uniformFloat32";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

/** A seeded random number generator. */
export class Random {
  private readonly generator;

  constructor(seed: number) {
    this.generator = xoroshiro128plus(seed);
    // Without a jump, seeds that are close together give similar first values.
    this.generator.jump();
  }

  fraction(): number {
    return uniformFloat32(this.generator);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** An integer from `low` to `high`, both included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length - 1)]!;
  }

  /** Picks an item by its weight. The weights must add up to 1. */
  weighted<T extends { weight: number }>(items: readonly T[]): T {
    let left = this.fraction();
    return items.find(({ weight }) => (left -= weight) < 0) ?? items[0]!;
  }

  /** An exponentially distributed value: the wait for the next arrival of a Poisson process. */
  exponential(mean: number): number {
    return -mean * Math.log(1 - this.fraction());
  }

  /** A response time in whole milliseconds, from a log-normal distribution. */
  latency(median: number): number {
    const normal = Math.sqrt(2 * this.exponential(1)) * Math.cos(2 * Math.PI * this.fraction());
    return Math.max(1, Math.round(median * Math.exp(0.4 * normal)));
  }

  hex(length: number): string {
    let text = "";
    while (text.length < length) text += (this.between(0, 0xffffff) + 0x1000000).toString(16).slice(1);
    return text.slice(0, length);
  }

  uuid(): string {
    const digits = this.hex(30);
    return `${digits.slice(0, 8)}-${digits.slice(8, 12)}-4${digits.slice(12, 15)}-a${digits.slice(15, 18)}-${digits.slice(18)}`;
  }
}
