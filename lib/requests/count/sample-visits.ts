import { maxBy, groupBy } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import { allOf, equals, compileCondition, type Condition } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import type { TimeRange } from "@/lib/time/range";
import { StoreReader } from "@/lib/store/reader";
import type { Aggregation, Page, PageRequest, AggregateRow } from "@/lib/store/store";
import { MAX_ROW_TEXT_LENGTH, type InferredVisit } from "../request-row";
import { sampleRequests, type SamplePlan, type Stratum } from "../sample";
import type { Span, Timeline } from "../timeline";
import { buildTimelines } from "../build-timelines";
import { isInRange, IS_ERROR, IS_IN_VISIT } from "./conditions";
import { inPeriods, type IdPeriod } from "./id-periods";

/** Whose visits to count. With several services, a request counts once, where it entered them. */
export interface VisitScope {
  idPeriods: IdPeriod[];
  /** A visit counts if one of its lines matches. */
  where: Condition;
}

/** What one sampled request has within a scope. */
export interface RequestVisits {
  traceId?: string;
  visits: InferredVisit[];
  /** How many requests it stands for. */
  weight: number;
  /** The times of its error lines, and of the last line of each id that the store counts. */
  errorTimes: number[];
  idTimes: number[];
}

export type VisitSampling = Stratum & Pick<SamplePlan, "withIdsOnly">;

/** Reads only some lines of each request, which costs a fraction of reading all. */
export class FilteredReader extends StoreReader {
  constructor(
    private readonly whole: StoreReader,
    private readonly only: Condition,
    private readonly brief = false,
  ) {
    super(whole.store, whole.signal);
  }

  override warn(...given: Parameters<StoreReader["warn"]>): void {
    this.whole.warn(...given);
  }

  override page(request: PageRequest): Promise<Page> {
    return this.whole.page({ brief: this.brief, ...request, where: allOf(request.where, this.only) });
  }

  override aggregate<Name extends string>(request: Aggregation<Name>): Promise<AggregateRow<Name>[]> {
    return this.whole.aggregate({ ...request, where: allOf(request.where, this.only) });
  }
}

export const servicesOf = (idPeriods: IdPeriod[]): string[] => [...new Set(idPeriods.map(({ service }) => service))];

/** The field whose different values are counted. Over several services, a span is not a request. */
export const idFieldOf = ({ evidence }: IdPeriod, together: boolean): "spanId" | "traceId" =>
  evidence === "span-ids" && !together ? "spanId" : "traceId";

const namesOnlyServices = (where: Condition): boolean =>
  compileCondition<boolean>(where, {
    and: (parts) => parts.every(Boolean),
    or: (parts) => parts.every(Boolean),
    not: (part) => part,
    leaf: ({ field }) => field === "service",
  });

/** Each server span with its own lines and those of its calls. */
function linesByVisit({ spans, lines }: Timeline): Map<Span, LogEvent[]> {
  const servers = new Map<string | null, Span | undefined>();
  for (const span of spans) servers.set(span.id, span.kind === "server" ? span : servers.get(span.parentId));
  const groups = groupBy(lines, ({ spanId }) => servers.get(spanId));
  return new Map([...groups].map(([span, own]) => [span, own.map(({ event }) => event)]));
}

function visitOf(span: Span, lines: LogEvent[]): InferredVisit {
  const { service, host, method, route, failed } = span;
  const { id, time } = lines.at(-1)!;
  const traceId = lines.find((line) => line.traceId)?.traceId;
  const path = span.path?.slice(0, MAX_ROW_TEXT_LENGTH);
  const firstMessage = lines[0]!.message.slice(0, MAX_ROW_TEXT_LENGTH);
  const durationMs = (!span.durationUnknown && span.durationMs) || undefined;
  return { id, time, traceId, service, host, method, path, route, firstMessage, durationMs, failed };
}

/** Reads the scope's requests that have a line in the stratum, as timelines do, but in its own services only. */
export async function sampleVisits(
  reader: StoreReader,
  { idPeriods, where }: VisitScope,
  range: TimeRange,
  { withIdsOnly, ...stratum }: VisitSampling,
): Promise<RequestVisits[]> {
  const services = servicesOf(idPeriods);
  const together = services.length > 1;
  const own = new FilteredReader(reader, equals("service", ...services), namesOnlyServices(where));
  const strata = [{ ...stratum, where: allOf(inPeriods(idPeriods), stratum.where) }];
  const requests = await sampleRequests(own, { range, strata, withIdsOnly });
  const [matches, isError, isInVisit] = [toPredicate(where), toPredicate(IS_ERROR), toPredicate(IS_IN_VISIT)];
  const stretchOf = ({ service, time }: Pick<LogEvent, "service" | "time">): IdPeriod | undefined =>
    idPeriods.find((stretch) => stretch.service === service && isInRange(stretch, time));

  const visitsIn = (timeline: Timeline): InferredVisit[] => {
    const served = [...linesByVisit(timeline)].filter(([span, lines]) => !span.job && lines.some(isInVisit));
    const matching = served.filter(([, lines]) => lines.some(matches));
    const entry = maxBy(served, ([{ parentId, start }]) => (parentId ? -Infinity : -start));
    return (together && matching.length ? (entry ? [entry] : []) : matching)
      .filter(([, lines]) => !lines.some(({ kind }) => kind === "request"))
      .map(([span, lines]) => visitOf(span, lines))
      .filter(stretchOf);
  };
  return buildTimelines(requests).timelines.map((timeline, i) => {
    const lines = requests[i]!.lines.filter(stretchOf);
    const ids = groupBy(lines.filter(isInVisit).filter(matches), (line) =>
      idFieldOf(stretchOf(line)!, together) === "spanId" ? line.span?.spanId : line.traceId,
    );
    return {
      traceId: requests[i]!.lines.find((line) => line.traceId)?.traceId,
      visits: visitsIn(timeline),
      weight: requests[i]!.weight,
      errorTimes: lines.filter(isError).map(({ time }) => time),
      idTimes: [...ids.values()].map((some) => (some.findLast(({ time }) => time < range.to) ?? some[0]!).time),
    };
  });
}
