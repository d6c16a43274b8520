import { z } from "zod";
import type { Metric } from "@/lib/store/store";
import { maxBy, sumOf } from "@/lib/util/collections";
import { IS_FAILURE } from "./conditions";

const percentileSchema = z.number().optional().describe("A duration in milliseconds; absent when unknown");

/** The RED figures of a set of requests. */
export const figuresSchema = z.object({
  requests: z.number(),
  errors: z.number().describe("Requests with a 5xx status, or that have no status and ended with an error"),
  p50: percentileSchema,
  p95: percentileSchema,
  p99: percentileSchema,
});
export type Figures = z.infer<typeof figuresSchema>;

const percentile = (rank: number): Metric => ({ op: "percentile", field: "durationMs", rank });

/** The metrics that give the figures of request lines. */
export const RED_METRICS: Record<"errors" | "p50" | "p95" | "p99", Metric> = {
  errors: { op: "count", where: IS_FAILURE },
  p50: percentile(50),
  p95: percentile(95),
  p99: percentile(99),
};

interface Weighted {
  durationMs?: number;
  failed: boolean;
  weight: number;
}

/** Ranks are 0 to 100. Unknown durations rank lowest, so a percentile may be unknown but is never too high. */
function percentilesOf(sample: Weighted[], ranks: number[]): (number | undefined)[] {
  const sorted = sample.toSorted((a, b) => (a.durationMs ?? -1) - (b.durationMs ?? -1));
  const total = sumOf(sorted, ({ weight }) => weight);
  return ranks.map((rank) => {
    let passed = 0;
    return (sorted.find(({ weight }) => (passed += weight) > (total * rank) / 100) ?? sorted.at(-1))?.durationMs;
  });
}

export function figuresOfSample(sample: Weighted[]): Figures {
  const [p50, p95, p99] = percentilesOf(sample, [50, 95, 99]);
  const requests = Math.round(sumOf(sample, ({ weight }) => weight));
  return { requests, errors: Math.round(sumOf(sample, ({ failed, weight }) => (failed ? weight : 0))), p50, p95, p99 };
}

/** Adds up figures. Percentiles cannot be added, so they are those of the (first) part with the most requests. */
export function sumOfFigures(parts: Figures[]): Figures {
  const { p50, p95, p99 } = maxBy(parts, ({ requests }) => requests) ?? {};
  const [requests, errors] = [sumOf(parts, (part) => part.requests), sumOf(parts, (part) => part.errors)];
  return { requests, errors, p50, p95, p99 };
}
