import { groupBy } from "@/lib/util/collections";
import { allOf, anyOf, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { rangeCacheKey } from "@/lib/requests/count/activity";
import { IS_ERROR, IS_FAILURE } from "@/lib/requests/count/conditions";
import { figuresOfSample, type Figures } from "@/lib/requests/count/figures";
import { entryServicesOf } from "@/lib/requests/count/tiers";
import { countedLines, planCounting } from "@/lib/requests/count/plan";
import { servicesOf } from "@/lib/requests/count/sample-visits";
import { sampleRequests, type SampledRequest } from "@/lib/requests/sample";
import type { Span } from "@/lib/requests/timeline";
import { buildTimelines } from "@/lib/requests/build-timelines";
import type { StoreReader } from "@/lib/store/reader";
import { TIME_EXTENT } from "@/lib/store/select";

/** One service's calls to another. The counts are estimates from sampled timelines. */
export interface Dependency extends Figures {
  caller: string;
  callee: string;
  /** The callee writes no logs, and goes by its callers' name for it. */
  external: boolean;
  /** Some durations run only from the callee's first line to its last. */
  lowerBounds?: boolean;
}

export interface CallGraph {
  calls: Dependency[];
  /** The service behind each address. */
  callees: Map<string, string>;
  /** How many requests were read. */
  sampled: number;
}

const SAMPLE_SIZE = 300;
const FAILURE_SAMPLE_SIZE = 60;
const REMEMBER_MS = 60_000;

type Call = Pick<Dependency, "caller" | "callee" | "external"> & { span: Span; weight: number };

function callsIn(spans: Span[], callees: Map<string, string>, weight: number): Call[] {
  return spans.flatMap((span) => {
    if (span.kind === "server") {
      const parent = spans.find(({ id }) => id === span.parentId);
      return parent?.kind === "server"
        ? { caller: parent.service, callee: span.service, external: false, span, weight }
        : [];
    }
    const service =
      spans.find(({ parentId, kind }) => parentId === span.id && kind === "server")?.service ??
      callees.get(span.peer ?? "");
    const callee = service ?? span.peer;
    return callee ? { caller: span.service, callee, external: !service, span, weight } : [];
  });
}

const isLowerBound = ({ inferred = [] }: Span): boolean => inferred.includes("span") && !inferred.includes("duration");

const knownDuration = (span: Span): number | undefined =>
  span.durationUnknown || (isLowerBound(span) && !span.durationMs) ? undefined : span.durationMs;

function graphOf(requests: SampledRequest[]): CallGraph {
  const { timelines, callees } = buildTimelines(requests);
  const made = timelines.flatMap(({ spans }, i) => callsIn(spans, callees, requests[i]!.weight));
  const calls = [...groupBy(made, ({ caller, callee }) => `${caller}\n${callee}`).values()].map((own): Dependency => {
    const { caller, callee, external } = own[0]!;
    const sample = own.map(({ span, weight }) => ({ durationMs: knownDuration(span), failed: span.failed, weight }));
    const lowerBounds = own.some(({ span }) => isLowerBound(span) || knownDuration(span) === undefined) || undefined;
    return { caller, callee, external, ...figuresOfSample(sample), lowerBounds };
  });
  return { calls: calls.sort((a, b) => b.requests - a.requests), callees, sampled: requests.length };
}

/** Who calls whom, from the timelines of a sample of the range's requests, or of one service's. */
export async function readCallGraph(reader: StoreReader, range: TimeRange, service?: string): Promise<CallGraph> {
  const traffic = await planCounting(reader, range);
  const { byIds } = entryServicesOf(traffic.tiers, {
    byLines: traffic.withRequestLines,
    byIds: servicesOf(traffic.idPeriods),
  });
  const where = allOf(
    countedLines(traffic),
    equals("service", ...(service ? [service] : [...traffic.traceRoots, ...byIds])),
  );
  const [row] = await reader.aggregate({
    range,
    where,
    metrics: TIME_EXTENT,
  });
  const { first, last } = row?.values ?? {};
  if (!row || first === undefined || last === undefined) return graphOf([]);
  const extent = { from: first, to: last + 1 };
  const strata = [
    { where, size: SAMPLE_SIZE },
    { where: allOf(where, anyOf(IS_FAILURE, IS_ERROR)), size: FAILURE_SAMPLE_SIZE },
  ];
  // A live view's range creeps on, and building timelines is costly, so ranges that are much alike share an answer.
  const likeness = [...rangeCacheKey(extent, 1 / 16), Math.round(10 * Math.log(row.count))];
  return reader.cached(
    JSON.stringify(["calls", service, traffic.services.toSorted(), likeness]),
    REMEMBER_MS,
    async (shared) => graphOf(await sampleRequests(shared, { range: extent, strata })),
  );
}
