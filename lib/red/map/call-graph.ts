import { z } from "zod";
import { groupBy } from "@/lib/util/collections";
import { allOf, anyOf, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { rangeCacheKey } from "@/lib/requests/count/activity";
import { IS_ERROR, IS_FAILURE } from "@/lib/requests/count/conditions";
import { figuresOfSample, figuresSchema } from "@/lib/requests/count/figures";
import { entryServicesOf } from "@/lib/requests/count/tiers";
import { countedLines, planCounting } from "@/lib/requests/count/plan";
import { servicesOf } from "@/lib/requests/count/sample-visits";
import { sampleRequests, type SampledRequest } from "@/lib/requests/sample";
import { isLowerBound, type Span } from "@/lib/requests/timeline";
import { buildTimelines } from "@/lib/requests/build-timelines";
import type { StoreReader } from "@/lib/store/reader";
import { TIME_EXTENT } from "@/lib/store/select";

/** One service's calls to another. The counts are estimated from sampled traces. */
export const dependencySchema = figuresSchema.extend({
  caller: z.string(),
  callee: z.string(),
  external: z.boolean().describe("The callee writes no logs, so it has the name or address that its callers log"),
  lowerBounds: z.boolean().optional().describe("Some durations run only from the callee's first line to its last"),
});
type Dependency = z.infer<typeof dependencySchema>;

export interface CallGraph {
  calls: Dependency[];
  /** Maps each address that was called to the service that listens there. */
  callees: Map<string, string>;
  /** How many requests were sampled. */
  sampled: number;
}

const SAMPLE_SIZE = 300;
const FAILURE_SAMPLE_SIZE = 60;
const CACHE_TTL_MS = 60_000;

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

const knownDurationOf = (span: Span): number | undefined =>
  span.durationUnknown || (isLowerBound(span) && !span.durationMs) ? undefined : span.durationMs;

function buildGraph(requests: SampledRequest[]): CallGraph {
  const { timelines, callees } = buildTimelines(requests);
  const sampledCalls = timelines.flatMap(({ spans }, i) => callsIn(spans, callees, requests[i]!.weight));
  const calls = [...groupBy(sampledCalls, ({ caller, callee }) => `${caller}\n${callee}`).values()].map(
    (alike): Dependency => {
      const { caller, callee, external } = alike[0]!;
      const sample = alike.map(({ span, weight }) => ({
        durationMs: knownDurationOf(span),
        failed: span.failed,
        weight,
      }));
      const lowerBounds =
        alike.some(({ span }) => isLowerBound(span) || knownDurationOf(span) === undefined) || undefined;
      return { caller, callee, external, ...figuresOfSample(sample), lowerBounds };
    },
  );
  return { calls: calls.sort((a, b) => b.requests - a.requests), callees, sampled: requests.length };
}

/** Finds which service calls which, from a sample of the requests that reach `service`, or of all requests. */
export async function readCallGraph(reader: StoreReader, range: TimeRange, service?: string): Promise<CallGraph> {
  const plan = await planCounting(reader, range);
  const { byIds } = entryServicesOf(plan.tiers, { byLines: plan.withRequestLines, byIds: servicesOf(plan.idPeriods) });
  const where = allOf(countedLines(plan), equals("service", ...(service ? [service] : [...plan.traceRoots, ...byIds])));
  const [row] = await reader.aggregate({ range, where, metrics: TIME_EXTENT });
  const { first, last } = row?.values ?? {};
  if (!row || first === undefined || last === undefined) return buildGraph([]);
  const extent = { from: first, to: last + 1 };
  const strata = [
    { where, size: SAMPLE_SIZE },
    { where: allOf(where, anyOf(IS_FAILURE, IS_ERROR)), size: FAILURE_SAMPLE_SIZE },
  ];
  // Building traces is costly and a live page's range keeps moving, so similar ranges share one cached graph.
  const rangeKey = [...rangeCacheKey(extent, 1 / 16), Math.round(10 * Math.log(row.count))];
  return reader.cached(
    JSON.stringify(["calls", service, plan.services.toSorted(), rangeKey]),
    CACHE_TTL_MS,
    async (shared) => buildGraph(await sampleRequests(shared, { range: extent, strata })),
  );
}
