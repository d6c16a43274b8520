import { sumOf } from "@/lib/event/collections";
import { allOf, exists, not } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/query/time-range";
import { spanOf } from "@/lib/red/ranges";
import { collapseToPatterns } from "@/lib/search/patterns";
import type { Reader } from "@/lib/store/reader";
import type { NewError, NewPattern, Periods } from "./explanation";
import type { Journey } from "./journey";
import { deviance } from "./statistics";

const MAX_GROUPS = 500;
const MAX_LISTED = 8;
const LOOSE_LINES = 1000;
/** About p = 0.0005. Each list is a hint beside the findings, so it is not corrected further. */
const LEAST_DEVIANCE = 12;

function hasRisen({ range, baseline }: Periods, during: number, before: number): boolean {
  const [span, baseSpan] = [spanOf(range), spanOf(baseline)];
  return during / span >= (3 * before) / baseSpan && deviance(during, span, before, baseSpan) >= LEAST_DEVIANCE;
}

/** Error groups that the baseline lacks or has far less of. Groups that only repeat a status are left out. */
export async function findNewErrors(reader: Reader, periods: Periods): Promise<NewError[]> {
  const ask = (range: TimeRange, sample: boolean) =>
    reader.aggregate({ range, where: exists("error.hash"), by: [{ terms: "error.hash", size: MAX_GROUPS }], sample });
  const [during, before] = await Promise.all([ask(periods.range, true), ask(periods.baseline, false)]);
  const earlier = new Map(before.map((row) => [row.keys[0], row.count]));
  return during
    .flatMap(({ keys: [key], count, sample }) => {
      const baselineCount = earlier.get(key) ?? 0;
      if (!sample?.error || sample.error.basis === "status" || !hasRisen(periods, count, baselineCount)) return [];
      const { hash, type, message = sample.message } = sample.error;
      return {
        hash,
        type,
        message: message.slice(0, 300),
        service: sample.service,
        traceId: sample.traceId,
        count,
        baselineCount,
      };
    })
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_LISTED);
}

type Lines = Pick<Journey, "lines" | "weight" | "during">;

/** Lines that belong to no request, such as a pool's or a proxy's complaints. */
export async function sampleLooseLines(reader: Reader, { range, baseline }: Periods): Promise<Lines[]> {
  const where = allOf(not(exists("traceId")), not(exists("kind")));
  const read = async (period: TimeRange): Promise<Lines> => {
    const { events, total = 0 } = await reader.page({ range: period, where, limit: LOOSE_LINES, count: true });
    return { lines: events, weight: total / events.length, during: period === range };
  };
  return Promise.all([read(range), read(baseline)]);
}

/** Messages that the baseline lacks or has far less of, apart from errors and records of requests. */
export function findNewPatterns(periods: Periods, samples: Lines[]): NewPattern[] {
  const origins = new Map(samples.flatMap((sample) => sample.lines.map((line) => [line, sample] as const)));
  const lines = [...origins.keys()].filter((line) => line.kind !== "request" && !line.error);
  return collapseToPatterns(lines)
    .flatMap(({ events, ...pattern }) => {
      const [during, before] = [true, false].map((side) => events.filter((line) => origins.get(line)!.during === side));
      const [count, baselineCount] = [during!, before!].map((own) =>
        Math.round(sumOf(own, (line) => origins.get(line)!.weight)),
      );
      // The test is of the lines that were read, since weights add no certainty.
      const scale = during!.length / count!;
      return hasRisen(periods, during!.length, baselineCount! * scale)
        ? { ...pattern, count: count!, baselineCount: baselineCount! }
        : [];
    })
    .sort((a, b) => Number(a.baselineCount > 0) - Number(b.baselineCount > 0) || b.count - a.count)
    .slice(0, MAX_LISTED);
}
