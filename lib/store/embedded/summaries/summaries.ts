// Summaries are small pre-aggregated tables that serve the commonest aggregations. They can all be rebuilt from `events`.
import type { CoreField } from "@/lib/event/core-fields";
import { ALWAYS, equals, exists, type Condition, type Leaf } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { MINUTE_MS } from "@/lib/time/units";
import { conditionSql } from "../conditions";
import { COLUMN_OF } from "../schema/columns";
import type { Bindings } from "../statements";

/** A table with a row for each minute and combination of values. A row's `weight` is its number of events. */
export interface Summary {
  table: string;
  /** The events that it counts. */
  of: Condition;
  fields: CoreField[];
  /** Fields with too many distinct values, of which it keeps only the `COARSE` form. */
  coarse: (keyof typeof COARSE)[];
}

/** A read uses the first that has what it needs, so the smallest come first. */
export const SUMMARIES: Summary[] = [
  {
    table: "event_counts",
    of: ALWAYS,
    fields: ["service", "host", "level", "kind", "format", "status"],
    coarse: ["traceId", "spanId", "thread"],
  },
  {
    table: "error_counts",
    of: exists("error.hash"),
    fields: ["service", "host", "level", "version", "error.hash", "error.type", "user"],
    coarse: [],
  },
  {
    table: "duration_counts",
    of: equals("kind", "request"),
    fields: ["service", "kind", "format", "status"],
    coarse: ["durationMs"],
  },
  {
    table: "span_counts",
    of: ALWAYS,
    fields: ["service", "spanId"],
    coarse: ["traceId", "thread"],
  },
];

const COARSE = {
  // Whole milliseconds stay as they are. Fractions move by at most 0.5%, so that there are few distinct values.
  durationMs: `CASE WHEN duration_ms < 1 THEN duration_ms WHEN duration_ms < 10 THEN round(duration_ms, 2)
    WHEN duration_ms < 100 THEN round(duration_ms, 1) ELSE round(duration_ms) END`,
  // Of an id, only its presence is kept.
  traceId: "CASE WHEN trace_key IS NOT NULL THEN '' END",
  spanId: "CASE WHEN span_id IS NOT NULL THEN '' END",
  // The threads of a pool differ only in their numbers.
  thread: "regexp_replace(thread, '[0-9]+', '0', 'g')",
};

/** Whether this test gives the same result on a field's `COARSE` form as on its value. */
export function survivesCoarsening(leaf: Leaf): boolean {
  if (leaf.op === "exists") return true;
  return leaf.field === "thread" && leaf.op === "pattern" && !/[0-9]/.test(leaf.parts.join(""));
}

/** Adds the events that pass this test to a summary. */
export function insertSummarySql({ table, of, fields, coarse }: Summary, test: string, bind: Bindings): string {
  const columns = [
    ...fields.map((field) => COLUMN_OF[field]),
    ...coarse.map((field) => `${COARSE[field]} AS ${COLUMN_OF[field]}`),
  ];
  return `INSERT INTO ${table} SELECT minute AS time, * EXCLUDE (minute) FROM (
            SELECT time - (time % ${MINUTE_MS} + ${MINUTE_MS}) % ${MINUTE_MS} AS minute, * EXCLUDE (time, sequence),
                   count(*) AS weight, min(time) AS first_time, max(time) AS last_time, arg_max(sequence, time) AS newest
            FROM (SELECT time, sequence, ${columns.join(", ")} FROM events WHERE ${test} AND ${conditionSql(of, bind)}) GROUP BY ALL)`;
}

/** Adds the events' id hashes to `ids`. They are sorted, so that a lookup skips all but one row group of each step. */
export function insertIdsSql(test: string): string {
  const keyed = (column: string): string =>
    `SELECT ${column} AS key, time, sequence FROM events WHERE ${test} AND ${column} IS NOT NULL`;
  return `INSERT INTO ids ${keyed("trace_key")} UNION ALL ${keyed("other_key")} ORDER BY key`;
}

/** The whole minutes within a range. */
export const wholeMinutesOf = ({ from, to }: TimeRange): TimeRange => ({
  from: Math.ceil(from / MINUTE_MS) * MINUTE_MS,
  to: Math.floor(to / MINUTE_MS) * MINUTE_MS,
});
