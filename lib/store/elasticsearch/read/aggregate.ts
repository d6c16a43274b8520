import { nameOf, type Field } from "@/lib/event/fields";
import { codeOf } from "@/lib/util/problem";
import type { Aggregation, AggregateRow } from "../../store";
import type { Dataset } from "../plan/dataset";
import { ALL, and, NONE, not, or } from "../plan/dsl";
import { undecidedOf, translateCondition, translateSelection, selectionPredicate } from "../plan/translate";
import { eventAdder, Group, metricInputsOf, rowsOf } from "./groups";
import { planPushdown } from "./pushdown";
import { mapSkippingFailures, fieldsIn, warnAboutFields, type SearchContext } from "./context";
import type { Scan } from "./scanner";
import { budgetsOf, planCachedScan, planScan, widenScans } from "./scan-plan";

/** One dataset's share of an answer: what the cluster computed, and what is left to read. */
interface DatasetResult {
  addComputed(root: Group): void;
  rest: Scan;
}

/** How distinct values are counted: by the cluster, which estimates above so many, or by reading every document. */
type DistinctPrecision = number | "reading";

/** The cluster's own default, and the most that it allows. */
const [DEFAULT_PRECISION_THRESHOLD, MAX_PRECISION_THRESHOLD] = [3000, 40_000];
/** A cluster sets aside up to 11 bytes in every group for each value that it may have to count exactly. */
const MAX_TOTAL_PRECISION = 4_000_000;

async function planFullScan(
  { scanner, call }: SearchContext,
  dataset: Dataset,
  request: Aggregation,
): Promise<DatasetResult> {
  const { possible } = translateSelection(dataset, request);
  return { addComputed: () => undefined, rest: await planScan(scanner, dataset, possible, request.range, call) };
}

async function pushDown(
  reading: SearchContext,
  dataset: Dataset,
  request: Aggregation,
  counting: DistinctPrecision,
): Promise<DatasetResult> {
  if (counting === "reading") return planFullScan(reading, dataset, request);
  const { searcher, scanner, call } = reading;
  const verdict = translateSelection(dataset, request);
  const alone = planPushdown(dataset, request, false, counting);
  const mixed =
    reading.datasets.length > 1 || verdict.definite !== verdict.possible || alone.unknown !== NONE || alone.forks;
  const pushdown = mixed ? planPushdown(dataset, request, true, counting) : alone;
  const computed = and(verdict.definite, not(pushdown.unknown));
  // Where the clock alone can bound a scan, its filter leaves the range out, so that other ranges find it cached.
  const bounded = dataset.timeField && (!dataset.timeField.lagMs || computed === NONE);
  const left = bounded ? translateCondition(dataset, request.where) : verdict;
  const rest = computed === NONE ? left.possible : or(undecidedOf(left), and(left.definite, pushdown.unknown));
  const resident = rest === NONE ? undefined : await planCachedScan(reading, dataset, request.range);
  if (resident) return { addComputed: () => undefined, rest: resident };
  const body = { query: and(dataset.scope, computed), size: 0, track_total_hits: true, aggs: pushdown.aggs };
  try {
    const [answer, scan] = await Promise.all([
      computed === NONE ? undefined : searcher.search(dataset, body, call),
      planScan(scanner, dataset, rest, request.range, call),
    ]);
    const addComputed = (root: Group): void => {
      root.count += answer?.hits.total?.value ?? 0;
      if (answer?.hits.total?.value) pushdown.read(answer.aggregations ?? {}, root);
    };
    return { addComputed, rest: scan };
  } catch (error) {
    if (codeOf(error) !== "too_complex") throw error;
    return planFullScan(reading, dataset, request);
  }
}

/** The dataset with its clock taken for the lines' own time. */
function byShippingTime(dataset: Dataset): Dataset {
  const timeField = { ...dataset.timeField!, lagMs: undefined };
  const time = { cases: [{ when: ALL, indexed: timeField }], unknown: NONE };
  return { ...dataset, timeField, bindingOf: (field) => (field === "time" ? time : dataset.bindingOf(field)) };
}

async function aggregateDataset(
  reading: SearchContext,
  dataset: Dataset,
  request: Aggregation,
  counting: DistinctPrecision,
): Promise<DatasetResult> {
  const { scanner, call } = reading;
  const share = await pushDown(reading, dataset, request, counting);
  if (share.rest.count <= scanner.limit || !dataset.timeField?.lagMs) return share;
  // All documents at nearly the right time tell more than a few at exactly the right one.
  const rough = await pushDown(reading, byShippingTime(dataset), request, counting);
  if (rough.rest.count > scanner.limit) return share;
  const message = `${dataset.name} has too many lines to read their own times, so they are counted by when they were shipped.`;
  call.warn({ code: "shipping_time", message });
  return rough;
}

function fieldsOf(request: Aggregation): Field[] {
  const { counts, numbers, distincts } = metricInputsOf(request);
  const dimensions = (request.by ?? []).map((dimension) =>
    "terms" in dimension ? dimension.terms : dimension.buckets,
  );
  return [...[request, ...counts].flatMap(({ where }) => fieldsIn(where)), ...dimensions, ...numbers, ...distincts];
}

/** Has the cluster compute all that it can, reads the documents that are left, and puts the two together. */
async function collectGroups(
  reading: SearchContext,
  request: Aggregation,
  counting: DistinctPrecision,
): Promise<Group> {
  const { scanner, call } = reading;
  const parts = reading.datasets.map((dataset) => ({ dataset }));
  const shares = await mapSkippingFailures(parts, call, ({ dataset }) =>
    aggregateDataset(reading, dataset, request, counting),
  );
  const scans = await widenScans(
    scanner,
    shares.map(({ rest }) => rest),
    request.range,
    call,
  );
  const budgets = budgetsOf(scanner.limit, scans, call);
  const root = new Group();
  const [add, matches] = [eventAdder(root, request), selectionPredicate(request)];
  await Promise.all(
    shares.map(async (share, i) => {
      const scan = scans[i]!;
      // A widened scan reads what the cluster computed too.
      if (scan === share.rest) share.addComputed(root);
      if (scan.count) await scanner.read(scan, budgets[i]!, call, ({ event }) => void (matches(event) && add(event)));
    }),
  );
  return root;
}

/** A costlier way to count, where the usual one fell short and this one can do better. */
function higherPrecisionOf(root: Group, scanLimit: number): DistinctPrecision | undefined {
  const distincts = root.allDistincts();
  if (distincts.some(({ isLowerBound }) => isLowerBound) && root.count <= scanLimit) return "reading";
  const affordable = Math.min(MAX_PRECISION_THRESHOLD, Math.floor(MAX_TOTAL_PRECISION / distincts.length));
  return affordable > DEFAULT_PRECISION_THRESHOLD &&
    distincts.some(({ counted }) => counted > DEFAULT_PRECISION_THRESHOLD)
    ? affordable
    : undefined;
}

export async function readGroups<Name extends string>(
  reading: SearchContext,
  request: Aggregation<Name>,
): Promise<AggregateRow<Name>[]> {
  warnAboutFields(reading, fieldsOf(request));
  const usual = await collectGroups(reading, request, DEFAULT_PRECISION_THRESHOLD);
  const better = higherPrecisionOf(usual, reading.scanner.limit);
  const root = better ? await collectGroups(reading, request, better) : usual;
  if (root.allDistincts().some(({ isLowerBound }) => isLowerBound)) {
    const names = metricInputsOf(request).distincts.map(nameOf).join(" and ");
    reading.call.warn({
      code: "distinct_too_low",
      message: `The count of different values of ${names} may be too low, since the cluster cannot count them all together. Narrow the time range, or raise --scan-limit.`,
    });
  }
  return rowsOf(root, request);
}
