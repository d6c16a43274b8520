import { Time } from "@/components/time/time";
import { ServiceName, StatusCode } from "@/components/ui/badges";
import { serviceColor } from "@/components/ui/colors";
import { Duration } from "@/components/ui/figures";
import { Link } from "@/components/ui/link";
import { traceUrl, withParams } from "@/components/ui/urls";
import { decodePercents } from "@/lib/event/http";
import type { RequestRow } from "@/lib/requests/request-row";
import { SECOND_MS } from "@/lib/time/units";

/** A request with no id has no timeline, so its link searches its service's lines in that second. */
export function requestUrl({ traceId, id, time, service }: RequestRow): string {
  if (traceId) return traceUrl(traceId, { of: id });
  return withParams("/search", { q: `service:${JSON.stringify(service)}`, from: time, to: time + SECOND_MS });
}

/** Whether the request has no request line, so that its duration is only a lower bound. */
export const isInferred = ({ firstMessage }: RequestRow): boolean => firstMessage !== undefined;

export const requestLabel = ({ method, path, firstMessage }: RequestRow): string =>
  [method, path && decodePercents(path)].filter(Boolean).join(" ") || firstMessage || "request";

export function RequestTable({ requests }: { requests: RequestRow[] }) {
  const longest = requests.reduce((most, { durationMs = 0 }) => Math.max(most, durationMs), 1);
  const width = requests.some(isInferred) ? "w-18" : "w-14";
  return (
    <div className="@container">
      <table className="data-table table-fixed @max-xl:**:[th,td]:not-first:pl-0">
        <thead>
          <tr>
            <th className="w-21 @2xl:w-44">Time</th>
            <th className="w-36 @max-xl:hidden @4xl:w-48 @6xl:w-54">Service</th>
            <th>Request</th>
            <th className="w-11 @xl:w-16">Status</th>
            <th className="number w-19 @xl:w-22 @4xl:w-56">Duration</th>
            <th className="w-76 @max-6xl:hidden">Id</th>
          </tr>
        </thead>
        <tbody>
          {requests.map((request) => {
            const { id, time, service, status = 0, durationMs, traceId } = request;
            const failed = request.failed ?? status >= 500;
            const color = failed ? "var(--level-error)" : serviceColor(service);
            return (
              <tr key={id} className={`relative *:py-1! ${failed ? "bg-danger/5" : ""}`}>
                <td className="text-muted">
                  <Time value={time} className="@max-2xl:hidden" />
                  <Time value={time} style="seconds" className="@2xl:hidden" />
                </td>
                <td className="@max-xl:hidden">
                  <ServiceName name={service} />
                </td>
                <td className="truncate font-mono text-xs">
                  <Link href={requestUrl(request)} className="after:absolute after:inset-0 hover:text-accent">
                    {requestLabel(request)}
                  </Link>
                </td>
                <td>
                  <StatusCode status={status} />
                  {failed && !status && (
                    <span title="It ended with an error" className="text-xs font-semibold text-danger">
                      failed
                    </span>
                  )}
                </td>
                <td className="number">
                  <div className="flex items-center justify-end gap-2">
                    <div className="flex-1 @max-4xl:hidden">
                      <div
                        hidden={durationMs === undefined}
                        className="h-1.5 min-w-0.5 rounded-xs"
                        style={{ width: `${((durationMs ?? 0) / longest) * 100}%`, background: color }}
                      />
                    </div>
                    <Duration ms={durationMs} atLeast={isInferred(request)} className={width} />
                  </div>
                </td>
                <td className="truncate font-mono text-xs text-faint @max-6xl:hidden">{traceId ?? "none"}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
