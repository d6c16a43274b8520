import type { LogChunk } from "./output/log-buffer";
import { Shop, type ShopOptions, type GroundTruth } from "./shop";

const REQUESTS_PER_STEP = 500;

/** Generates the shop's logs lazily. `truth()` is complete once all chunks have been read. */
export function simulate(options: ShopOptions): { chunks: Iterable<LogChunk>; truth(): GroundTruth } {
  const shop = new Shop(options);
  function* chunks(): Generator<LogChunk> {
    for (let time = options.from; time < options.to;) yield* shop.advance((time += REQUESTS_PER_STEP * shop.meanGapMs));
  }
  return { chunks: chunks(), truth: () => shop.truth };
}

/** The shop's logs in memory, by file name. */
export function simulateFiles(options: ShopOptions): { files: Record<string, string>; truth: GroundTruth } {
  const { chunks, truth } = simulate(options);
  const files: Record<string, string> = {};
  for (const { file, text } of chunks) files[file] = (files[file] ?? "") + text;
  return { files, truth: truth() };
}
