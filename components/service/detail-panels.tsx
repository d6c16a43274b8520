"use client";
import { Heatmap } from "@/components/charts/heatmap";
import type { Series } from "@/components/charts/model";
import { requestsUrl, bucketParams } from "@/components/charts/requests-url";
import { Legend, TimeChart } from "@/components/charts/time-chart";
import { useMarkers } from "@/components/overview/use-markers";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { Swatch } from "@/components/ui/badges";
import { levelColor, seriesColor } from "@/components/ui/colors";
import { Link } from "@/components/ui/link";
import { formatBytes, formatCompact, formatCount, formatDuration, formatPercent } from "@/components/ui/numbers";
import { Panel, QueryPanel } from "@/components/ui/panel";
import { Empty } from "@/components/ui/states";
import { withParams } from "@/components/ui/urls";
import { printEquals } from "@/lib/query/syntax/print";
import type { Bucket } from "@/lib/red/series/axis";
import type { StatusClass } from "@/lib/red/service/detail";

const COLORS: Record<StatusClass["name"], string> = {
  "2xx": levelColor("info"),
  "3xx": seriesColor(1),
  "4xx": levelColor("warn"),
  "499": seriesColor(2),
  "5xx": levelColor("error"),
};

const USAGE = [
  { title: "Memory", measure: "memoryBytes", format: formatBytes },
  { title: "CPU", measure: "cpu", format: formatPercent },
] as const;

/** The status and latency charts of a service that writes request lines, and its memory and CPU if it logs them. */
export function DetailPanels({ service, hasRequestLines }: { service: string; hasRequestLines: boolean }) {
  const range = useTimeRange();
  const { tz } = range.link;
  const query = useApi("/api/services/{name}", range.params && { ...range.params, name: service });
  const markers = useMarkers(range.params, service);
  const { buckets = [], statuses = [], usage = [] } = query.data ?? {};
  const plot = { buckets, markers, height: 150 };
  const urlOf = (bucket: Bucket, q?: string): string => requestsUrl(bucket, { service, q, tz });
  const stacked = statuses.toReversed();
  const bars = stacked.map(({ name, counts }): Series => ({ name, color: COLORS[name], values: counts, kind: "bar" }));
  const classLinks = statuses.map(({ name, query: q, counts }) => (
    <Link
      key={name}
      href={urlOf({ time: buckets[0]!.time, end: buckets.at(-1)!.end }, q)}
      title={name === "499" ? "The client closed the connection before the response" : undefined}
      className="flex items-center gap-1.5 px-1 text-xs text-muted hover:underline"
    >
      <Swatch color={COLORS[name]} />
      {name} <span className="font-mono text-ink">{formatCount(counts.reduce((sum, count) => sum + count))}</span>
    </Link>
  ));
  return (
    <div className="grid grid-cols-1 gap-3 empty:hidden lg:grid-cols-2">
      {hasRequestLines && (
        <>
          <QueryPanel
            title="Status"
            actions={<div className="flex flex-wrap gap-x-1.5">{classLinks}</div>}
            query={query}
            height={186}
          >
            {() =>
              statuses.length ? (
                <div className="px-4 pb-2">
                  <TimeChart
                    {...plot}
                    label="Requests by status class"
                    format={formatCompact}
                    series={bars}
                    urlOf={(bucket, index, nearest) =>
                      stacked[nearest]?.counts[index] ? urlOf(bucket, stacked[nearest].query) : undefined
                    }
                  />
                </div>
              ) : (
                <Empty title="No request line has a status" />
              )
            }
          </QueryPanel>
          <QueryPanel title="Latency" note="a stronger colour means more requests" query={query} height={186} quiet>
            {({ latency }) =>
              latency.levels.length > 1 ? (
                <div className="px-4 pb-2">
                  <Heatmap
                    {...plot}
                    {...latency}
                    label="Requests by duration"
                    format={formatDuration}
                    urlOf={(bucket, low, high) => urlOf(bucket, `durationMs >= ${low} and durationMs < ${high}`)}
                  />
                </div>
              ) : (
                <Empty title="No request line has a duration" />
              )
            }
          </QueryPanel>
        </>
      )}
      {USAGE.map(({ title, measure, format }) => {
        // Buckets with no measurement arrive as null.
        const series = usage.map((one, i) => ({
          name: one.instance,
          color: seriesColor(i),
          values: one[measure].map((value) => value ?? undefined),
          sparse: true,
        }));
        if (!series.some(({ values }) => values.some((value) => value !== undefined))) return null;
        const linesUrl = (bucket: Bucket): string =>
          withParams("/search", {
            q: `${printEquals("service", service)} and perf.rss:*`,
            ...bucketParams(bucket),
            tz,
          });
        return (
          <Panel key={title} title={title} actions={<Legend series={series} />}>
            <div className="px-4 pb-2">
              <TimeChart
                {...plot}
                height={104}
                label={`${title} by instance`}
                series={series}
                format={format}
                urlOf={(bucket, index) =>
                  series.some(({ values }) => values[index] !== undefined) ? linesUrl(bucket) : undefined
                }
              />
            </div>
          </Panel>
        );
      })}
    </div>
  );
}
