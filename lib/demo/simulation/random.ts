import { uniformFloat32 } from "pure-rand/distribution/uniformFloat32";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

/** Seeded chance. */
export class Random {
  private readonly generator;

  constructor(seed: number) {
    this.generator = xoroshiro128plus(seed);
    // Close seeds begin alike.
    this.generator.jump();
  }

  fraction(): number {
    return uniformFloat32(this.generator);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** Both ends are included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length - 1)]!;
  }

  /** The weights add up to 1. */
  weighted<T extends { weight: number }>(items: readonly T[]): T {
    let left = this.fraction();
    return items.find(({ weight }) => (left -= weight) < 0) ?? items[0]!;
  }

  /** The wait for the next of events that come at random. */
  gap(mean: number): number {
    return -mean * Math.log(1 - this.fraction());
  }

  /** Whole milliseconds with a long tail, as response times have. */
  latency(median: number): number {
    const normal = Math.sqrt(2 * this.gap(1)) * Math.cos(2 * Math.PI * this.fraction());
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
