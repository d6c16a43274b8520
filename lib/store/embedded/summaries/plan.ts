// Decides whether a summary can serve an aggregation, and selects its rows.
import { isDeepStrictEqual } from "node:util";
import type { Field } from "@/lib/event/fields";
import type { Condition, Leaf } from "@/lib/query/condition";
import { MINUTE_MS } from "@/lib/time/units";
import type { Aggregation, Dimension, Metric, Selection } from "../../store";
import { conditionSql, leavesOf, rangeSql } from "../conditions";
import { COLUMN_OF } from "../schema/columns";
import type { Bindings } from "../statements";
import { SUMMARIES, survivesCoarsening, wholeMinutesOf, type Summary } from "./summaries";

/** A field that a summary must have, exactly or at least in its coarse form. Undefined is a need that no summary meets. */
type FieldNeed = { field: Field; exact: boolean } | undefined;

/** Each partial minute needs a scan of `events`. Past this many, one scan of the whole range is as fast. */
const MAX_PARTIAL_MINUTES = 24;

const exactly = (field: Field): FieldNeed => ({ field, exact: true });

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
  return dimension.edges.every((edge) => edge % MINUTE_MS === 0 || edge <= from || edge >= to) ? [] : [undefined];
}

/** The starts of the minutes that a condition on time selects only in part, which a summary's rows cannot count. */
function partialMinutesOf({ range, where }: Selection): number[] {
  const { from, to } = wholeMinutesOf(range);
  const bounds = leavesOf(where)
    .filter(boundsTime)
    .flatMap(({ gte, lt, gt, lte }) => [gte, lt, gt === undefined ? gt : gt + 0.5, lte === undefined ? lte : lte + 0.5])
    .flatMap((time) => (time !== undefined && time > from && time < to && time % MINUTE_MS ? time : []));
  return [...new Set(bounds.map((time) => Math.floor(time / MINUTE_MS) * MINUTE_MS))];
}

const conjunctsOf = (condition: Condition): Condition[] =>
  condition.op === "and" ? condition.of.flatMap(conjunctsOf) : [condition];

/** Whether every event that matches `where` also matches `wanted`. It recognises only the obvious cases. */
function implies(where: Condition, wanted: Condition): boolean {
  const entails = (part: Condition, goal: Condition): boolean =>
    isDeepStrictEqual(part, goal) || (goal.op === "exists" && part.op === "equals" && part.field === goal.field);
  return conjunctsOf(wanted).every((goal) => conjunctsOf(where).some((part) => entails(part, goal)));
}

/** The summary that can serve this aggregation, if there is one. */
export function summaryFor(request: Aggregation): Summary | undefined {
  const { range, where, by = [], metrics = {} } = request;
  const { from, to } = wholeMinutesOf(range);
  if (from >= to || partialMinutesOf(request).length > MAX_PARTIAL_MINUTES) return undefined;
  const needs = [
    ...leavesOf(where).flatMap((leaf) => (boundsTime(leaf) ? [] : [needsOfLeaf(leaf)])),
    ...by.flatMap((dimension) => needsOfDimension(dimension, request)),
    ...Object.values(metrics).flatMap(needsOfMetric),
  ];
  const meets = ({ fields, coarse }: Summary, need: FieldNeed): boolean =>
    [...fields, ...(need?.exact ? [] : coarse)].some((field) => field === need?.field);
  return SUMMARIES.find((summary) => implies(where, summary.of) && needs.every((need) => meets(summary, need)));
}

/** Selects a summary's rows. Events that it has not reached, or that lie in partial minutes, are added as rows of weight 1. */
export function weightedSql(selection: Selection, summary: Summary, reached: number, bind: Bindings): string {
  const { range, where } = selection;
  const columns = ["time", ...[...summary.fields, ...summary.coarse].map((field) => COLUMN_OF[field])].join(", ");
  const matching = conditionSql(where, bind);
  const between = (from: number, to: number): string => rangeSql({ from, to }, bind);
  const events = (test: string): string =>
    `SELECT ${columns}, 1, time, time, sequence FROM events WHERE ${test} AND ${matching}`;
  const { from, to } = wholeMinutesOf(range);
  const partial = partialMinutesOf(selection).map((minute) => between(minute, minute + MINUTE_MS));
  const minutes = [between(from, to), ...partial.map((test) => `NOT (${test})`)].join(" AND ");
  return [
    `SELECT * FROM ${summary.table} WHERE ${minutes} AND ${matching}`,
    // The bound sequence lets DuckDB skip row groups. The stored one prevents double counting if a step has just ended.
    events(`${minutes} AND sequence > ${bind.long(reached)} AND sequence > (SELECT summarised FROM spoor)`),
    ...partial.map(events),
    ...(range.from < from ? [events(between(range.from, from))] : []),
    ...(to < range.to ? [events(between(to, range.to))] : []),
  ].join(" UNION ALL ");
}
