import { isDeepStrictEqual } from "node:util";
import type { Field } from "@/lib/event/fields";
import { compileCondition, type Condition, type Leaf } from "@/lib/query/condition";
import type { Aggregation, Dimension, Metric, Selection } from "../../store";
import type { Bindings } from "../bindings";
import { conditionSql } from "../conditions";
import { COLUMN_OF } from "../schema/columns";
import { MINUTE, SUMMARIES, survivesCoarsening, wholeMinutesOf, type Summary } from "./summaries";

/** What a summary would have to hold. Undefined stands for something that none does. */
type FieldNeed = { field: Field; exact: boolean } | undefined;

/** More minutes than this that must be read from the events make a scan as quick. */
const MAX_PARTIAL_MINUTES = 24;

const exactly = (field: Field): FieldNeed => ({ field, exact: true });

function leavesOf(condition: Condition): Leaf[] {
  const flat = (parts: Leaf[][]): Leaf[] => parts.flat();
  return compileCondition<Leaf[]>(condition, { and: flat, or: flat, not: (part) => part, leaf: (leaf) => [leaf] });
}

const needsOfLeaf = (leaf: Leaf): FieldNeed => leaf.field && { field: leaf.field, exact: !survivesCoarsening(leaf) };
const boundsTime = (leaf: Leaf): leaf is Extract<Leaf, { op: "range" }> => leaf.op === "range" && leaf.field === "time";

export function needsOfMetric(metric: Metric): FieldNeed[] {
  if (metric.op === "count") return leavesOf(metric.where).map(needsOfLeaf);
  const { op, field } = metric;
  if (op === "distinct") return [exactly(field)];
  if (op === "percentile") return [field === "durationMs" ? { field, exact: false } : undefined];
  return field === "time" && (op === "min" || op === "max") ? [] : [undefined];
}

function needsOfDimension(dimension: Dimension, { range }: Aggregation): FieldNeed[] {
  if ("terms" in dimension) return [exactly(dimension.terms)];
  if (dimension.buckets !== "time") return [exactly(dimension.buckets)];
  const { from, to } = wholeMinutesOf(range);
  return dimension.edges.every((edge) => edge % MINUTE === 0 || edge <= from || edge >= to) ? [] : [undefined];
}

/** The starts of the range's whole minutes in which a condition on time turns from true to false, or back. */
function partialMinutesOf({ range, where }: Selection): number[] {
  const { from, to } = wholeMinutesOf(range);
  const turns = leavesOf(where)
    .filter(boundsTime)
    .flatMap(({ gte, lt, gt, lte }) => [gte, lt, gt === undefined ? gt : gt + 0.5, lte === undefined ? lte : lte + 0.5])
    .flatMap((time) => (time !== undefined && time > from && time < to && time % MINUTE ? time : []));
  return [...new Set(turns.map((time) => Math.floor(time / MINUTE) * MINUTE))];
}

const conjunctsOf = (condition: Condition): Condition[] =>
  condition.op === "and" ? condition.of.flatMap(conjunctsOf) : [condition];

/** Says so only where that is plain to see. */
function implies(where: Condition, wanted: Condition): boolean {
  const shows = (part: Condition, goal: Condition): boolean =>
    isDeepStrictEqual(part, goal) || (goal.op === "exists" && part.op === "equals" && part.field === goal.field);
  return conjunctsOf(wanted).every((goal) => conjunctsOf(where).some((part) => shows(part, goal)));
}

/** The summary that can answer this, if there is one. */
export function summaryFor(request: Aggregation): Summary | undefined {
  const { range, where, by = [], metrics = {} } = request;
  const { from, to } = wholeMinutesOf(range);
  if (from >= to || partialMinutesOf(request).length > MAX_PARTIAL_MINUTES) return undefined;
  const needs = [
    ...leavesOf(where).flatMap((leaf) => (boundsTime(leaf) ? [] : [needsOfLeaf(leaf)])),
    ...by.flatMap((dimension) => needsOfDimension(dimension, request)),
    ...Object.values(metrics).flatMap(needsOfMetric),
  ];
  const holds = ({ fields, coarse }: Summary, need: FieldNeed): boolean =>
    [...fields, ...(need?.exact ? [] : coarse)].some((held) => held === need?.field);
  return SUMMARIES.find((summary) => implies(where, summary.of) && needs.every((need) => holds(summary, need)));
}

/** The selection as a summary's rows. Events that it has not reached, or in a minute that the selection cuts, weigh one each. */
export function weightedSql(selection: Selection, summary: Summary, reached: number, bind: Bindings): string {
  const { range, where } = selection;
  const columns = ["time", ...[...summary.fields, ...summary.coarse].map((field) => COLUMN_OF[field])].join(", ");
  const matching = conditionSql(where, bind);
  const between = (from: number, to: number): string => `time >= ${bind.long(from)} AND time < ${bind.long(to)}`;
  const events = (test: string): string =>
    `SELECT ${columns}, 1, time, time, sequence FROM events WHERE ${test} AND ${matching}`;
  const { from, to } = wholeMinutesOf(range);
  const cuts = partialMinutesOf(selection).map((minute) => between(minute, minute + MINUTE));
  const minutes = [between(from, to), ...cuts.map((cut) => `NOT (${cut})`)].join(" AND ");
  return [
    `SELECT * FROM ${summary.table} WHERE ${minutes} AND ${matching}`,
    // The bound value lets row groups be skipped. The stored one is exact, should a step end just now.
    events(`${minutes} AND sequence > ${bind.long(reached)} AND sequence > (SELECT summarised FROM spoor)`),
    ...cuts.map(events),
    ...(range.from < from ? [events(between(range.from, from))] : []),
    ...(to < range.to ? [events(between(to, range.to))] : []),
  ].join(" UNION ALL ");
}
