import { clamp } from "@/lib/util/numbers";
import { allOf, anyOf, between, exists, type Condition } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { IS_ERROR, IS_FAILURE, IS_REQUEST } from "@/lib/requests/count/conditions";
import { sampleRequests, type SampledRequest } from "@/lib/requests/sample";
import type { StoreReader } from "@/lib/store/reader";
import type { Periods } from "../schema";
import { traceRequests } from "./traced-request";
import { conditionOf, type Scope } from "./scope";

const MAX_REQUESTS = 800;
const MIN_REQUESTS = 400;
/** Reading lines takes most of the time, so the more lines each request writes, the fewer requests are sampled. */
const LINES_PER_PERIOD = 6000;
/** The baseline only shows what is usual. The incident period's sample is also split by value, so it is larger. */
const BASELINE_SCALE = 0.6;
/** Failed, slow and in-scope requests are each sampled separately, at this share of the main sample's size. */
const STRATUM_SHARE = 0.25;

const IS_IN_REQUEST = anyOf(exists("traceId"), IS_REQUEST);
const IS_FAILURE_OR_ERROR = anyOf(IS_FAILURE, IS_ERROR);

async function readPeriod(
  reader: StoreReader,
  range: TimeRange,
  rare: Condition[],
  scale = 1,
): Promise<SampledRequest[]> {
  const metrics = { ids: { op: "distinct", field: "traceId" } } as const;
  const [row] = await reader.aggregate({ range, where: exists("traceId"), metrics });
  const linesPerRequest = row?.values.ids ? row.count / row.values.ids : 1;
  const size = Math.round(scale * clamp(LINES_PER_PERIOD / linesPerRequest, MIN_REQUESTS, MAX_REQUESTS));
  const strata = [
    { where: IS_IN_REQUEST, size },
    ...rare.map((where) => ({ where: allOf(IS_IN_REQUEST, where), size: Math.ceil(size * STRATUM_SHARE) })),
  ];
  return sampleRequests(reader, { range, strata });
}

/** Samples whole requests from both periods, without reading the time between them. */
export async function readRequests(reader: StoreReader, { range, baseline }: Periods, scope: Scope) {
  const metrics = { p95: { op: "percentile", field: "durationMs", rank: 95 } } as const;
  const [usual] = await reader.aggregate({ range: baseline, where: IS_REQUEST, metrics });
  const usualMs = usual?.values.p95;
  const slow = usualMs === undefined ? undefined : allOf(IS_REQUEST, between("durationMs", { gt: 2 * usualMs }));
  const rare = [IS_FAILURE_OR_ERROR, slow, conditionOf(scope)].filter((where) => where !== undefined);
  const [during, before] = await Promise.all([
    readPeriod(reader, range, rare),
    readPeriod(reader, baseline, rare, BASELINE_SCALE),
  ]);
  // A baseline request that runs into the incident period may be affected, so it is left out.
  const baselineOnly = before.filter(({ lines }) => !lines.some(({ time }) => time >= range.from && time < range.to));
  return traceRequests(during, baselineOnly);
}
