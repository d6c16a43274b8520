import type { LogEvent } from "@/lib/event/event";
import { allOf, compileCondition, equals, type Condition } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import { StoreReader } from "@/lib/store/reader";
import type { AggregateRow, Aggregation, Page, PageRequest } from "@/lib/store/store";
import { groupBy, maxBy } from "@/lib/util/collections";
import type { Warning } from "@/lib/util/problem";
import { buildTimelines } from "../build-timelines";
import { MAX_ROW_TEXT_LENGTH, type InferredVisit } from "../request-row";
import { sampleRequests, type SamplePlan, type Stratum } from "../sample";
import type { Span, Timeline } from "../timeline";
import { IS_ERROR, IS_IN_VISIT, isInRange } from "./conditions";
import { inPeriods, type IdPeriod } from "./id-periods";

/** Which visits to count. With several services, a request counts once, at the first of them that it reached. */
export interface VisitScope {
  idPeriods: IdPeriod[];
  /** A visit counts if one of its lines matches. */
  where: Condition;
}

/** The visits of one sampled request within a scope. */
export interface RequestVisits {
  traceId?: string;
  visits: InferredVisit[];
  /** How many requests this one represents. */
  weight: number;
  /** The times of its error lines. */
  errorTimes: number[];
  /** For each of its ids that the store counts, the time of the last line. */
  idTimes: number[];
}

export type VisitSampling = Stratum & Pick<SamplePlan, "range" | "withIdsOnly">;

/** Adds a condition to every read. Reading only some lines of each request costs a fraction of reading all. */
export class FilteredReader extends StoreReader {
  constructor(
    private readonly inner: StoreReader,
    private readonly filter: Condition,
    private readonly brief = false,
  ) {
    super(inner.store, inner.signal);
  }

  override warn(warning: Warning): void {
    this.inner.warn(warning);
  }

  override page(request: PageRequest): Promise<Page> {
    return this.inner.page({ brief: this.brief, ...request, where: allOf(request.where, this.filter) });
  }

  override aggregate<Name extends string>(request: Aggregation<Name>): Promise<AggregateRow<Name>[]> {
    return this.inner.aggregate({ ...request, where: allOf(request.where, this.filter) });
  }
}

export const servicesOf = (idPeriods: IdPeriod[]): string[] => [...new Set(idPeriods.map(({ service }) => service))];

/** The field whose distinct values are counted. Across several services, one request has many span ids. */
export const idFieldOf = ({ evidence }: IdPeriod, together: boolean): "spanId" | "traceId" =>
  evidence === "span-ids" && !together ? "spanId" : "traceId";

const namesOnlyServices = (where: Condition): boolean =>
  compileCondition<boolean>(where, {
    and: (parts) => parts.every(Boolean),
    or: (parts) => parts.every(Boolean),
    not: (part) => part,
    leaf: ({ field }) => field === "service",
  });

/** Each visit with its own lines and the lines of its calls. */
function linesByVisit({ spans, lines }: Timeline): Map<Span, LogEvent[]> {
  const visits = new Map<string | null, Span | undefined>();
  for (const span of spans) visits.set(span.id, span.kind === "server" ? span : visits.get(span.parentId));
  const groups = groupBy(lines, ({ spanId }) => visits.get(spanId));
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

/** Samples requests and infers their visits as timelines do, but reads only the lines of the scope's services. */
export async function sampleVisits(
  reader: StoreReader,
  { idPeriods, where }: VisitScope,
  { range, withIdsOnly, ...stratum }: VisitSampling,
): Promise<RequestVisits[]> {
  const services = servicesOf(idPeriods);
  const together = services.length > 1;
  const own = new FilteredReader(reader, equals("service", ...services), namesOnlyServices(where));
  const strata = [{ ...stratum, where: allOf(inPeriods(idPeriods), stratum.where) }];
  const requests = await sampleRequests(own, { range, strata, withIdsOnly });
  const [matches, isError, isInVisit] = [toPredicate(where), toPredicate(IS_ERROR), toPredicate(IS_IN_VISIT)];
  const periodOf = ({ service, time }: Pick<LogEvent, "service" | "time">): IdPeriod | undefined =>
    idPeriods.find((period) => period.service === service && isInRange(period, time));

  const visitsIn = (timeline: Timeline): InferredVisit[] => {
    const served = [...linesByVisit(timeline)].filter(([span, lines]) => !span.job && lines.some(isInVisit));
    const matching = served.filter(([, lines]) => lines.some(matches));
    const entry = maxBy(served, ([{ parentId, start }]) => (parentId ? -Infinity : -start));
    return (together && matching.length ? (entry ? [entry] : []) : matching)
      .filter(([, lines]) => !lines.some(({ kind }) => kind === "request"))
      .map(([span, lines]) => visitOf(span, lines))
      .filter(periodOf);
  };
  return buildTimelines(requests).timelines.map((timeline, i) => {
    const lines = requests[i]!.lines.filter(periodOf);
    const ids = groupBy(lines.filter(isInVisit).filter(matches), (line) =>
      idFieldOf(periodOf(line)!, together) === "spanId" ? line.span?.spanId : line.traceId,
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
