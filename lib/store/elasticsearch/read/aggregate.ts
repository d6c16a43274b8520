// `LogStore.aggregate` on a cluster. For each dataset, the cluster aggregates the documents that its index can decide,
// and Spoor scans the rest. Both add to one tree of groups.
import { nameOf } from "@/lib/event/fields";
import { codeOf } from "@/lib/util/problem";
import type { AggregateRow, Aggregation } from "../../store";
import { totalOf } from "../connection/searcher";
import type { Dataset } from "../plan/dataset";
import { ALL, and, NONE, not, or } from "../plan/dsl";
import { selectionPredicate, translateCondition, translateSelection, undecidedOf } from "../plan/translate";
import { fieldsIn, mapSkippingFailures, warnAboutFields, type SearchContext } from "./context";
import { eventAdder, fieldOf, Group, metricInputsOf, rowsOf } from "./groups";
import { planPushdown } from "./pushdown";
import { budgetsOf, planCachedScan, widenScans } from "./scan-plan";
import type { Scan } from "./scanner";

interface DatasetResult {
  /** Adds what the cluster aggregated, if it did any of the work. */
  addAggregated?(root: Group): void;
  /** The documents that are left to scan. */
  rest: Scan;
}

/** How distinct values are counted: by `cardinality` with this `precision_threshold`, or exactly, by a scan. */
type DistinctPrecision = number | "scan";

const DEFAULT_PRECISION_THRESHOLD = 3000;
const MAX_PRECISION_THRESHOLD = 40_000;
/** Limits the threshold times the number of groups, since the cluster sets aside up to 11 bytes for each unit of that. */
const MAX_TOTAL_PRECISION = 4_000_000;

async function planFullScan(context: SearchContext, dataset: Dataset, request: Aggregation): Promise<DatasetResult> {
  const { possible } = translateSelection(dataset, request);
  return { rest: await context.scanner.plan(dataset, possible, request.range, context) };
}

async function pushDown(
  context: SearchContext,
  dataset: Dataset,
  request: Aggregation,
  precision: DistinctPrecision,
): Promise<DatasetResult> {
  if (precision === "scan") return planFullScan(context, dataset, request);
  const selection = translateSelection(dataset, request);
  const alone = planPushdown(dataset, request, false, precision);
  const exact = selection.definite === selection.possible && alone.unknown === NONE;
  const merged = context.datasets.length > 1 || !exact || alone.mergesBuckets;
  const pushdown = merged ? planPushdown(dataset, request, true, precision) : alone;
  const aggregated = and(selection.definite, not(pushdown.unknown));
  // Where the scan's own range is enough, its filter leaves the time out, so that other ranges find its slices cached.
  const rangeIsEnough = dataset.timeField && (!dataset.timeField.lagMs || aggregated === NONE);
  const filter = rangeIsEnough ? translateCondition(dataset, request.where) : selection;
  const rest = aggregated === NONE ? filter.possible : or(undecidedOf(filter), and(filter.definite, pushdown.unknown));
  const cached = rest !== NONE && (await planCachedScan(context, dataset, request.range));
  if (cached) return { rest: cached };
  const body = { query: and(dataset.scope, aggregated), size: 0, track_total_hits: true, aggs: pushdown.aggs };
  try {
    const [response, scan] = await Promise.all([
      aggregated !== NONE && context.searcher.search(dataset, body, context),
      context.scanner.plan(dataset, rest, request.range, context),
    ]);
    if (!response || !totalOf(response)) return { rest: scan };
    const addAggregated = (root: Group): void => {
      root.count += totalOf(response);
      pushdown.read(response.aggregations ?? {}, root);
    };
    return { addAggregated, rest: scan };
  } catch (error) {
    if (codeOf(error) !== "too_complex") throw error;
    return planFullScan(context, dataset, request);
  }
}

/** The dataset with its shipping time treated as the events' own time. */
function byShippingTime(dataset: Dataset): Dataset {
  const timeField = { ...dataset.timeField!, lagMs: undefined };
  const time = { cases: [{ when: ALL, indexed: timeField }], unknown: NONE };
  return { ...dataset, timeField, bindingOf: (field) => (field === "time" ? time : dataset.bindingOf(field)) };
}

async function collectGroups(
  context: SearchContext,
  request: Aggregation,
  precision: DistinctPrecision,
): Promise<Group> {
  const { scanner, datasets, warn } = context;
  const results = await mapSkippingFailures(context, datasets, async (dataset) => {
    const exact = await pushDown(context, dataset, request, precision);
    if (exact.rest.count <= scanner.limit || !dataset.timeField?.lagMs) return exact;
    // Counting all documents at nearly the right time is better than counting some at exactly the right time.
    const rough = await pushDown(context, byShippingTime(dataset), request, precision);
    if (rough.rest.count > scanner.limit) return exact;
    const message = `${dataset.name} has too many lines to read their own times, so they are counted by when they were shipped.`;
    warn({ code: "shipping_time", message });
    return rough;
  });
  const narrowScans = results.map(({ rest }) => rest);
  const scans = await widenScans(context, narrowScans, request.range);
  const budgets = budgetsOf(context, scans);
  const root = new Group();
  const [add, matches] = [eventAdder(root, request), selectionPredicate(request)];
  await Promise.all(
    scans.map(async (scan, i) => {
      // A widened scan covers the documents that the cluster aggregated, so those must not be added twice.
      if (scan === narrowScans[i]) results[i]!.addAggregated?.(root);
      if (scan.count) await scanner.read(scan, budgets[i]!, context, ({ event }) => matches(event) && add(event));
    }),
  );
  return root;
}

/** A costlier way to count distinct values, if the default was not exact and this one can do better. */
function higherPrecisionOf(root: Group, scanLimit: number): DistinctPrecision | undefined {
  const distincts = root.allDistincts();
  if (distincts.some(({ isLowerBound }) => isLowerBound) && root.count <= scanLimit) return "scan";
  const affordable = Math.min(MAX_PRECISION_THRESHOLD, Math.floor(MAX_TOTAL_PRECISION / distincts.length));
  const estimated = distincts.some(({ cardinality }) => cardinality > DEFAULT_PRECISION_THRESHOLD);
  return estimated && affordable > DEFAULT_PRECISION_THRESHOLD ? affordable : undefined;
}

export async function readGroups<Name extends string>(
  context: SearchContext,
  request: Aggregation<Name>,
): Promise<AggregateRow<Name>[]> {
  const { counts, numbers, distincts } = metricInputsOf(request);
  const filtered = [request, ...counts].flatMap(({ where }) => fieldsIn(where));
  warnAboutFields(context, [...filtered, ...(request.by ?? []).map(fieldOf), ...numbers, ...distincts]);
  const first = await collectGroups(context, request, DEFAULT_PRECISION_THRESHOLD);
  const precision = higherPrecisionOf(first, context.scanner.limit);
  const root = precision ? await collectGroups(context, request, precision) : first;
  if (root.allDistincts().some(({ isLowerBound }) => isLowerBound)) {
    const message = `The count of different values of ${distincts.map(nameOf).join(" and ")} may be too low, since the cluster cannot count them all together. Narrow the time range, or raise --scan-limit.`;
    context.warn({ code: "distinct_too_low", message });
  }
  return rowsOf(root, request);
}
