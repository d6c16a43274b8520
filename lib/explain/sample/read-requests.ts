import { clamp } from "@/lib/util/numbers";
import { allOf, anyOf, between, exists, type Condition } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { IS_ERROR, IS_FAILURE, IS_REQUEST } from "@/lib/requests/count/conditions";
import { sampleRequests, type SampledRequest } from "@/lib/requests/sample";
import type { StoreReader } from "@/lib/store/reader";
import type { Periods } from "../schema";
import { traceRequests } from "./traced-request";
import { conditionOf, type Scope } from "./scope";

const MOST_REQUESTS = 800;
const FEWEST_REQUESTS = 400;
/** Reading lines is what takes the time, so fewer requests are read of a system that writes many for each. */
const LINES_A_PERIOD = 6000;
/** The baseline only sets what is usual, while the period is also split by the values of its requests. */
const BASELINE_SCALE = 0.6;
/** Failed requests, slow ones and those in the scope each get a sample of this share of the size. */
const STRATUM_SHARE = 0.25;

const OF_A_REQUEST = anyOf(exists("traceId"), IS_REQUEST);
const IS_TROUBLE = anyOf(IS_FAILURE, IS_ERROR);

async function readPeriod(
  reader: StoreReader,
  range: TimeRange,
  rare: Condition[],
  scale = 1,
): Promise<SampledRequest[]> {
  const metrics = { ids: { op: "distinct", field: "traceId" } } as const;
  const [row] = await reader.aggregate({ range, where: exists("traceId"), metrics });
  const linesEach = row?.values.ids ? row.count / row.values.ids : 1;
  const size = Math.round(scale * clamp(LINES_A_PERIOD / linesEach, FEWEST_REQUESTS, MOST_REQUESTS));
  const strata = [
    { where: OF_A_REQUEST, size },
    ...rare.map((where) => ({ where: allOf(OF_A_REQUEST, where), size: Math.ceil(size * STRATUM_SHARE) })),
  ];
  return sampleRequests(reader, { range, strata });
}

/** Whole requests of both periods. Nothing is read of the time between them. */
export async function readRequests(reader: StoreReader, { range, baseline }: Periods, scope: Scope) {
  const metrics = { p95: { op: "percentile", field: "durationMs", rank: 95 } } as const;
  const [usual] = await reader.aggregate({ range: baseline, where: IS_REQUEST, metrics });
  const slowMs = usual?.values.p95;
  const slow = slowMs === undefined ? undefined : allOf(IS_REQUEST, between("durationMs", { gt: 2 * slowMs }));
  const rare = [IS_TROUBLE, slow, conditionOf(scope)].filter((where) => where !== undefined);
  const [during, before] = await Promise.all([
    readPeriod(reader, range, rare),
    readPeriod(reader, baseline, rare, BASELINE_SCALE),
  ]);
  // A request that runs from one period into the other may have met the trouble.
  const apart = before.filter(({ lines }) => !lines.some(({ time }) => time >= range.from && time < range.to));
  return traceRequests(during, apart);
}
