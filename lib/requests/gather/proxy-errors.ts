import type { LogEvent } from "@/lib/event/event";
import { allOf, equals } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import type { GatheredEvent } from "../timeline";
import { differ, SECOND } from "../visits/draft";
import { NGINX_ID } from "../nest/place";

const MAX_RECORDS = 20;
const MAX_CANDIDATES = 500;

const connectionOf = ({ span, traceId }: LogEvent): string | undefined =>
  span?.connection ?? NGINX_ID.exec(traceId ?? "")?.[2];

/** The whole seconds that a line written during the request can show. */
function secondsOf({ time, durationMs = 0 }: LogEvent): { from: number; to: number } {
  return { from: Math.floor((time - durationMs) / SECOND) * SECOND, to: time + SECOND };
}

const failedOrRetried = ({ http, span }: LogEvent): boolean =>
  (http?.status ?? 0) >= 400 || (span?.attempts?.length ?? 0) > 1;

/** With no connection number to go by, a line must name the upstream of a try that broke off in its second. */
function explainsAttempt(line: LogEvent, record: LogEvent): boolean {
  const attempts = record.span?.attempts ?? [];
  const clientLeft = /client (?:prematurely )?closed/.test(line.message);
  return attempts.some(({ address, status }, index) => {
    const after = attempts.slice(index + 1).reduce((sum, { durationMs = 0 }) => sum + durationMs, 0);
    const broke = clientLeft ? record.http?.status === 499 && status === undefined : status === 502 || status === 504;
    const inTime = line.time <= record.time && line.time > record.time - after - SECOND;
    return broke && inTime && String(line.fields.upstream).includes(`//${address}/`);
  });
}

/** Those of nginx's error lines that were written about the request of this access line. */
export function errorLinesOf(record: LogEvent, candidates: LogEvent[]): LogEvent[] {
  const { from, to } = secondsOf(record);
  const alike = candidates.filter(
    ({ time, http }) =>
      time >= from && time < to && http?.path === record.http?.path && !differ(http?.method, record.http?.method),
  );
  const connection = connectionOf(record);
  if (connection) return alike.filter(({ span }) => span?.connection === connection);
  const fitting = alike.filter((line) => explainsAttempt(line, record));
  // Lines of two connections fit equally well, so either could be another request's.
  return new Set(fitting.map(({ span }) => span?.connection)).size === 1 ? fitting : [];
}

/** nginx's error log has no request id. Its lines come back under the service of their access line. */
export async function fetchProxyErrors(reader: StoreReader, events: LogEvent[]): Promise<GatheredEvent[]> {
  const records = events.filter((event) => event.kind === "request" && (event.span?.proxy || event.span?.coarse));
  const found = await Promise.all(
    records
      .filter((record) => record.http?.path && failedOrRetried(record))
      .slice(0, MAX_RECORDS)
      .map(async (record) => {
        const where = allOf(equals("format", "nginx-error"), equals("path", record.http!.path!));
        const page = await reader.page({ where, range: secondsOf(record), limit: MAX_CANDIDATES });
        return errorLinesOf(record, page.events).map((line) => ({
          ...line,
          service: record.service,
          adopted: "connection" as const,
        }));
      }),
  );
  return found.flat();
}
