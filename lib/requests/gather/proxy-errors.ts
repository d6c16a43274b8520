import type { LogEvent } from "@/lib/event/event";
import { allOf, equals } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import type { TimeRange } from "@/lib/time/range";
import { SECOND_MS } from "@/lib/time/units";
import { sumOf } from "@/lib/util/collections";
import { isInRange } from "../count/conditions";
import { NGINX_ID } from "../nest/place";
import type { GatheredEvent } from "../timeline";
import { differ } from "../visits/matching";

const MAX_RECORDS = 20;
const MAX_CANDIDATES = 500;

const connectionOf = ({ span, traceId }: LogEvent): string | undefined =>
  span?.connection ?? NGINX_ID.exec(traceId ?? "")?.[2];

/** The times that a line written during the request can have, when both logs have only whole seconds. */
function secondsOf({ time, durationMs = 0 }: LogEvent): TimeRange {
  return { from: Math.floor((time - durationMs) / SECOND_MS) * SECOND_MS, to: time + SECOND_MS };
}

const failedOrRetried = ({ http, span }: LogEvent): boolean =>
  (http?.status ?? 0) >= 400 || (span?.attempts?.length ?? 0) > 1;

/** Whether an error line names the upstream of one of the record's attempts that broke off at about that time. */
function explainsAttempt(line: LogEvent, record: LogEvent): boolean {
  const attempts = record.span?.attempts ?? [];
  const clientLeft = /client (?:prematurely )?closed/.test(line.message);
  return attempts.some(({ address, status }, index) => {
    const laterAttemptsMs = sumOf(attempts.slice(index + 1), ({ durationMs = 0 }) => durationMs);
    const broke = clientLeft ? record.http?.status === 499 && status === undefined : status === 502 || status === 504;
    const inTime = line.time <= record.time && line.time > record.time - laterAttemptsMs - SECOND_MS;
    return broke && inTime && String(line.fields.upstream).includes(`//${address}/`);
  });
}

/** The error lines of nginx that are about this access-log record: by connection number, or else by upstream. */
export function errorLinesOf(record: LogEvent, candidates: LogEvent[]): LogEvent[] {
  const range = secondsOf(record);
  const alike = candidates.filter(
    ({ time, http }) =>
      isInRange(range, time) && http?.path === record.http?.path && !differ(http?.method, record.http?.method),
  );
  const connection = connectionOf(record);
  if (connection) return alike.filter(({ span }) => span?.connection === connection);
  const fitting = alike.filter((line) => explainsAttempt(line, record));
  // If lines of two connections fit, either could belong to another request, so none is taken.
  return new Set(fitting.map(({ span }) => span?.connection)).size === 1 ? fitting : [];
}

/** Fetches a request's lines from nginx's error log, which has no ids. They take their access log's service. */
export async function fetchProxyErrors(reader: StoreReader, events: LogEvent[]): Promise<GatheredEvent[]> {
  const records = events.filter((event) => event.kind === "request" && (event.span?.proxy || event.span?.coarse));
  const troubled = records.filter((record) => record.http?.path && failedOrRetried(record)).slice(0, MAX_RECORDS);
  const found = troubled.map(async (record): Promise<GatheredEvent[]> => {
    const where = allOf(equals("format", "nginx-error"), equals("path", record.http!.path!));
    const page = await reader.page({ where, range: secondsOf(record), limit: MAX_CANDIDATES });
    return errorLinesOf(record, page.events).map((line) => ({
      ...line,
      service: record.service,
      adopted: "connection",
    }));
  });
  return (await Promise.all(found)).flat();
}
