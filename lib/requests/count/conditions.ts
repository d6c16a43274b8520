import { allOf, anyOf, between, equals, exists, not, type Condition } from "@/lib/query/condition";
import { ALL_TIME, type TimeRange } from "@/lib/time/range";
import { JOB_THREADS } from "../visits/jobs";

export const MAX_SERVICES = 200;

/** A line that a service writes for each request that it has handled. */
export const IS_REQUEST = equals("kind", "request");
export const IS_FAILURE = between("status", { gte: 500 });
export const IS_ERROR = equals("level", "error", "fatal");
export const ERROR_QUERY = "level:(error or fatal)";

/** A line that was written while a request was being served. */
export const IS_IN_VISIT = allOf(
  exists("traceId"),
  not(anyOf(...JOB_THREADS.map((parts): Condition => ({ op: "pattern", field: "thread", parts })))),
);

/** Names the time only where it must, since the embedded store's summaries cannot answer a condition on it. */
export const during = ({ from, to }: TimeRange): Condition =>
  allOf(from > ALL_TIME.from && between("time", { gte: from }), to < ALL_TIME.to && between("time", { lt: to }));

export const isInRange = ({ from, to }: TimeRange, time: number): boolean => time >= from && time < to;
