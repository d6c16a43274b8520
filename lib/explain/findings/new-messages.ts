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
const STANDALONE_SAMPLE_SIZE = 500;
/** This is about p = 0.0005. These lists are only hints beside the findings, so there is no further correction. */
const MIN_G_STATISTIC = 12;

function hasRisen({ range, baseline }: Periods, during: number, before: number): boolean {
  const [rangeMs, baselineMs] = [lengthOf(range), lengthOf(baseline)];
  return (
    during / rangeMs >= (3 * before) / baselineMs && gStatistic(during, rangeMs, before, baselineMs) >= MIN_G_STATISTIC
  );
}

/** Finds error groups that are new or much more common. Groups that only repeat a status code are left out. */
export async function findNewErrors(reader: StoreReader, periods: Periods): Promise<NewError[]> {
  const countGroups = (range: TimeRange, sample: boolean) =>
    reader.aggregate({ range, where: exists("error.hash"), by: [{ terms: "error.hash", size: MAX_GROUPS }], sample });
  const [during, before] = await Promise.all([countGroups(periods.range, true), countGroups(periods.baseline, false)]);
  const earlier = new Map(before.map((row) => [row.keys[0], row.count]));
  return during
    .flatMap(({ keys: [key], count, sample }) => {
      const baselineCount = earlier.get(key) ?? 0;
      if (!sample?.error || sample.error.basis === "status" || !hasRisen(periods, count, baselineCount)) return [];
      const { hash, type, message = sample.message } = sample.error;
      const { service, traceId } = sample;
      return { hash, type, message: message.slice(0, 300), service, traceId, count, baselineCount };
    })
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_LISTED);
}

type WeightedLines = Pick<TracedRequest, "lines" | "weight" | "inIncident">;

/** Samples the lines that belong to no request, such as a connection pool's or a proxy's warnings. */
export async function sampleStandaloneLines(
  reader: StoreReader,
  { range, baseline }: Periods,
): Promise<WeightedLines[]> {
  const where = allOf(not(exists("traceId")), not(exists("kind")));
  const read = async (period: TimeRange): Promise<WeightedLines> => {
    const { events, share } = await sampleLines(reader, { range: period, where, brief: true }, STANDALONE_SAMPLE_SIZE);
    return { lines: events, weight: 1 / share, inIncident: period === range };
  };
  return Promise.all([read(range), read(baseline)]);
}

/** Finds message patterns that are new or much more common. Errors and request lines are left out. */
export function findNewPatterns(
  periods: Periods,
  requests: TracedRequest[],
  templates: Templates,
  standalone: WeightedLines[],
): NewPattern[] {
  const origins = new Map<LogEvent, WeightedLines>();
  // A line with no id that a request adopted is already covered by the standalone sample.
  for (const sample of standalone) for (const line of sample.lines) origins.set(line, sample);
  for (const request of requests) for (const line of request.lines) if (!line.adopted) origins.set(line, request);
  const increaseOf = (events: LogEvent[]) => {
    const originsIn = (inIncident: boolean) =>
      events.map((line) => origins.get(line)!).filter((one) => one.inIncident === inIncident);
    const [during, before] = [originsIn(true), originsIn(false)];
    const [count, baselineCount] = [sumOf(during, ({ weight }) => weight), sumOf(before, ({ weight }) => weight)];
    // The test uses unweighted counts, since weights add no certainty. A request's lines count as one.
    const read = during.filter((one, i) => standalone.includes(one) || one !== during[i - 1]).length;
    const risen = hasRisen(periods, read, (baselineCount * read) / count);
    return risen ? { count: Math.round(count), baselineCount: Math.round(baselineCount) } : undefined;
  };
  const lines = [...origins.keys()].filter((line) => line.kind !== "request" && !line.error);
  // Finding patterns is slow, so a template that has not increased keeps only one line. That line is enough to keep the
  // other patterns' queries from matching the template.
  const kept = [...groupBy(lines, (line) => templates.get(line) ?? line.kind ?? "").entries()].flatMap(([key, own]) =>
    typeof key === "string" || increaseOf(own) ? own : own.slice(0, 1),
  );
  return collapseToPatterns(kept)
    .flatMap(({ events, ...pattern }) => {
      const increase = increaseOf(events);
      return increase ? { ...pattern, ...increase } : [];
    })
    .sort((a, b) => Number(a.baselineCount > 0) - Number(b.baselineCount > 0) || b.count - a.count)
    .slice(0, MAX_LISTED);
}
