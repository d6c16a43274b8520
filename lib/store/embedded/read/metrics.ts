import { isOwnField, type Field } from "@/lib/event/fields";
import type { Aggregation, Metric } from "../../store";
import { conditionSql, numberSql, valueSql } from "../conditions";
import { COLUMN_OF } from "../schema/columns";
import type { Bindings } from "../statements";
import { needsOfMetric } from "../summaries/plan";

/** Groups rows that have the columns in `keys`. A group has `count`, its metrics as `m0`, `m1`…, and its sample's sequence as `sampled`. */
type Grouping = (rows: string, keys: string[], request: Aggregation, bind: Bindings) => string;

function groupsSql(rows: string, keys: string[], count: string, metrics: string[], sampled?: string): string {
  const columns = [...keys, `${count} AS count`, ...metrics.map((sql, i) => `${sql} AS m${i}`)];
  if (sampled) columns.push(`${sampled} AS sampled`);
  return `SELECT ${columns.join(", ")} FROM (${rows})${keys.length ? ` GROUP BY ${keys.join(", ")}` : ""}`;
}

const distinctSql = (field: Field, bind: Bindings): string => `count(DISTINCT ${valueSql(field, bind)})`;

function ranksOf(metrics: Metric[], field: Field): number[] {
  return metrics.flatMap((metric) => (metric.op === "percentile" && metric.field === field ? metric.rank : []));
}

export const groupEvents: Grouping = (rows, keys, request, bind) => {
  const metrics = Object.values(request.metrics ?? {});
  // DuckDB computes identical aggregates once, so one expression for all of a field's percentiles needs only one sort.
  const quantiles = new Map<Field, string>();
  const measures = metrics.map((metric) => {
    if (metric.op === "count") return `count(*) FILTER (${conditionSql(metric.where, bind)})`;
    const { field } = metric;
    if (metric.op === "distinct") return distinctSql(field, bind);
    if (metric.op !== "percentile") return `${metric.op}(${numberSql(field, bind)})`;
    const ranks = ranksOf(metrics, field);
    if (!quantiles.has(field)) {
      const shares = ranks.map((rank) => bind.double(rank / 100)).join(", ");
      quantiles.set(field, `quantile_cont(${numberSql(field, bind)}, [${shares}])`);
    }
    return `${quantiles.get(field)}[${ranks.indexOf(metric.rank) + 1}]`;
  });
  return groupsSql(rows, keys, "count(*)", measures, request.sample ? "arg_max(sequence, time)" : undefined);
};

/** Merges equal rows, and adds `timed`, the group's events with a duration, and `no_slower`, those up to the row's duration. */
function rankedSql(rows: string, keys: string[], metrics: Metric[], sample?: boolean): string {
  const fields = metrics
    .flatMap(needsOfMetric)
    .flatMap((need) => (need && !isOwnField(need.field) ? COLUMN_OF[need.field] : []));
  const kept = [...keys, ...new Set(fields)].join(", ");
  const merged = `SELECT ${kept}, sum(weight)::BIGINT AS weight, min(first_time) AS first_time, max(last_time) AS last_time
                  ${sample ? ", arg_max(newest, last_time) AS newest" : ""} FROM (${rows}) GROUP BY ${kept}`;
  const timed = "sum(CASE WHEN duration_ms IS NOT NULL THEN weight END)";
  const group = `${keys.length ? `PARTITION BY ${keys.join(", ")}` : ""} ORDER BY duration_ms`;
  return `SELECT *, (${timed} OVER (${group} ROWS UNBOUNDED PRECEDING))::BIGINT AS no_slower,
                 (${timed} OVER (${group} ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING))::BIGINT AS timed
          FROM (${merged})`;
}

/** The result that `quantile_cont` would give if each row were repeated `weight` times. */
function percentileSql(rank: number, bind: Bindings): string {
  const index = `(${bind.double(rank / 100)} * (timed - 1))`;
  const [below, above] = ["floor", "ceil"].map((round) => `min(duration_ms) FILTER (no_slower > ${round}${index})`);
  return `${below} + (${above} - ${below}) * min(${index} - floor${index})`;
}

/** Groups the rows of `weightedSql`. `summaryFor` allows min and max only of the time. */
export const groupWeighted: Grouping = (rows, keys, request, bind) => {
  const metrics = Object.values(request.metrics ?? {});
  const measures = metrics.map((metric) => {
    if (metric.op === "count") return `coalesce(sum(weight) FILTER (${conditionSql(metric.where, bind)}), 0)::BIGINT`;
    if (metric.op === "distinct") return distinctSql(metric.field, bind);
    if (metric.op === "percentile") return percentileSql(metric.rank, bind);
    return metric.op === "min" ? "min(first_time)" : "max(last_time)";
  });
  const ranked = metrics.some(({ op }) => op === "percentile") ? rankedSql(rows, keys, metrics, request.sample) : rows;
  const sampled = request.sample ? "arg_max(newest, last_time)" : undefined;
  return groupsSql(ranked, keys, "coalesce(sum(weight), 0)::BIGINT", measures, sampled);
};
