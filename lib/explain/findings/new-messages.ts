import { groupBy, sumOf } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import { allOf, exists, not } from "@/lib/query/condition";
import { lengthOf, type TimeRange } from "@/lib/time/range";
import { collapseToPatterns } from "@/lib/search/patterns/collapse";
import type { StoreReader } from "@/lib/store/reader";
import { sampleLines } from "@/lib/store/sample";
import type { NewError, NewPattern, Periods } from "../schema";
import type { TracedRequest, Templates } from "../sample/traced-request";
import { gStatistic } from "../statistics";

const MAX_GROUPS = 500;
const MAX_LISTED = 8;
const LOOSE_LINES = 500;
/** About p = 0.0005. Each list is a hint beside the findings, so it is not corrected further. */
const LEAST_DEVIANCE = 12;

function hasRisen({ range, baseline }: Periods, during: number, before: number): boolean {
  const [span, baseSpan] = [lengthOf(range), lengthOf(baseline)];
  return during / span >= (3 * before) / baseSpan && gStatistic(during, span, before, baseSpan) >= LEAST_DEVIANCE;
}

/** Error groups that the baseline lacks or has far less of. Groups that only repeat a status are left out. */
export async function findNewErrors(reader: StoreReader, periods: Periods): Promise<NewError[]> {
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

type Lines = Pick<TracedRequest, "lines" | "weight" | "inIncident">;

/** Lines that belong to no request, such as a pool's or a proxy's complaints. */
export async function sampleStandaloneLines(reader: StoreReader, { range, baseline }: Periods): Promise<Lines[]> {
  const where = allOf(not(exists("traceId")), not(exists("kind")));
  const read = async (period: TimeRange): Promise<Lines> => {
    const { events, share } = await sampleLines(reader, { range: period, where, brief: true }, LOOSE_LINES);
    return { lines: events, weight: 1 / share, inIncident: period === range };
  };
  return Promise.all([read(range), read(baseline)]);
}

/** Messages that the baseline lacks or has far less of, apart from errors and records of requests. */
export function findNewPatterns(
  periods: Periods,
  requests: TracedRequest[],
  templates: Templates,
  standalone: Lines[],
): NewPattern[] {
  const origins = new Map<LogEvent, Lines>();
  // A line that a request has adopted is among the loose ones too.
  for (const sample of standalone) for (const line of sample.lines) origins.set(line, sample);
  for (const request of requests) for (const line of request.lines) if (!line.adopted) origins.set(line, request);
  const riseOf = (events: LogEvent[]) => {
    const sideOf = (inIncident: boolean) =>
      events.map((line) => origins.get(line)!).filter((one) => one.inIncident === inIncident);
    const [during, before] = [sideOf(true), sideOf(false)];
    const [count, baselineCount] = [sumOf(during, ({ weight }) => weight), sumOf(before, ({ weight }) => weight)];
    // The test is of what was read, since weights add no certainty, and a request's lines count as one.
    const read = during.filter((one, i) => standalone.includes(one) || one !== during[i - 1]).length;
    const risen = hasRisen(periods, read, (baselineCount * read) / count);
    return risen ? { count: Math.round(count), baselineCount: Math.round(baselineCount) } : undefined;
  };
  const lines = [...origins.keys()].filter((line) => line.kind !== "request" && !line.error);
  // Patterns are costly, so of a template that has not risen one line is enough, to keep it out of the others' queries.
  const kept = [...groupBy(lines, (line) => templates.get(line) ?? line.kind ?? "").entries()].flatMap(([key, own]) =>
    typeof key === "string" || riseOf(own) ? own : own.slice(0, 1),
  );
  return collapseToPatterns(kept)
    .flatMap(({ events, ...pattern }) => {
      const increase = riseOf(events);
      return increase ? { ...pattern, ...increase } : [];
    })
    .sort((a, b) => Number(a.baselineCount > 0) - Number(b.baselineCount > 0) || b.count - a.count)
    .slice(0, MAX_LISTED);
}
