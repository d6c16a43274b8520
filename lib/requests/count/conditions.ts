import { allOf, anyOf, between, equals, exists, not, type Condition } from "@/lib/query/condition";
import type { Dimension } from "@/lib/store/store";
import { ALL_TIME, type TimeRange } from "@/lib/time/range";
import { JOB_THREADS } from "../visits/threads";

export const MAX_SERVICES = 200;
export const BY_SERVICE: Dimension = { terms: "service", size: MAX_SERVICES };

/** Matches request lines: a service writes one for each request that it has handled. */
export const IS_REQUEST = equals("kind", "request");
export const IS_FAILURE = between("status", { gte: 500 });
export const IS_ERROR = equals("level", "error", "fatal");
export const ERROR_QUERY = "level:(error or fatal)";

/** Matches the lines written while a request was served: those with an id, except those of scheduled jobs. */
export const IS_IN_VISIT = allOf(
  exists("traceId"),
  not(anyOf(...JOB_THREADS.map((parts): Condition => ({ op: "pattern", field: "thread", parts })))),
);

/** Matches a range. Open ends are left out, since the embedded store's summaries cannot serve a time condition. */
export const during = ({ from, to }: TimeRange): Condition =>
  allOf(from > ALL_TIME.from && between("time", { gte: from }), to < ALL_TIME.to && between("time", { lt: to }));

export const isInRange = ({ from, to }: TimeRange, time: number): boolean => time >= from && time < to;
