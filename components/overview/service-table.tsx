"use client";
import { requestsUrl } from "@/components/charts/requests-url";
import { useTimeRange } from "@/components/time/use-time-range";
import { Link } from "@/components/ui/link";
import { ServiceName } from "@/components/ui/badges";
import { Empty } from "@/components/ui/states";
import { serviceUrl } from "@/components/ui/urls";
import type { Overview } from "@/lib/red/overview/overview";
import { describeBasis, evidenceName, isCountedByIds } from "@/lib/requests/count/basis";
import { FigureCells, FigureHeaders } from "./figure-cells";
import { HealthBadge } from "./health-badge";

export function ServiceTable({ overview: { services, range } }: { overview: Overview }) {
  const { link, label } = useTimeRange();
  if (!services.length) return <Empty title="No service wrote a line">{label}</Empty>;
  const whole = { time: range.from, end: range.to };
  const urlOf = (service: string, failed: boolean): string =>
    requestsUrl(whole, { service, tz: link.tz, status: failed ? "5xx" : undefined });
  return (
    <div className="max-h-[480px] overflow-auto">
      <table className="data-table">
        <thead>
          <tr>
            <th>Service</th>
            <th title="Over the last sixth of the time that has requests">Health now</th>
            <FigureHeaders />
          </tr>
        </thead>
        <tbody>
          {services.map((row) => {
            const { service, edge, health } = row;
            return (
              <tr key={service} className="h-10">
                <td className="w-full max-w-0 py-0!">
                  <div className="flex items-center gap-2">
                    <Link href={serviceUrl(service, link)} className="flex min-w-0 font-medium hover:underline">
                      <ServiceName name={service} />
                    </Link>
                    {edge && services.length > 1 && (
                      <span
                        title="Requests enter here, so the system's figures are counted here"
                        className="text-2xs text-faint max-sm:hidden"
                      >
                        entry
                      </span>
                    )}
                  </div>
                  {isCountedByIds(row) && (
                    <div title={describeBasis(row)} className="-mt-0.5 truncate pl-3.5 text-2xs text-faint">
                      from {evidenceName(row)}
                    </div>
                  )}
                </td>
                <td>
                  <HealthBadge health={health} />
                </td>
                <FigureCells name={service} figures={row} urlOf={(failed) => urlOf(service, failed)} />
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
