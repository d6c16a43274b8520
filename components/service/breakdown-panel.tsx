"use client";
import { parseAsStringLiteral, useQueryState } from "nuqs";
import { errorRateOf, TitledChart } from "@/components/charts/red-charts";
import { requestsUrl, bucketParams } from "@/components/charts/requests-url";
import { FigureCells, FigureHeaders } from "@/components/overview/figure-cells";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/api";
import { Swatch } from "@/components/ui/badges";
import { seriesColor } from "@/components/ui/colors";
import { Segmented } from "@/components/ui/form";
import { countOf, formatCompact, formatDuration, formatPercent } from "@/components/ui/numbers";
import { QueryPanel } from "@/components/ui/panel";
import { Empty } from "@/components/ui/states";
import { withParams } from "@/components/ui/urls";
import { allOfQueries, printEquals } from "@/lib/query/syntax/print";
import type { Breakdown, BreakdownKind, BreakdownPart } from "@/lib/red/service/breakdown";
import type { Bucket } from "@/lib/red/series/axis";
import type { RedPoint } from "@/lib/red/series/points";

const CAPTIONS: Record<BreakdownKind, string> = { route: "Route", instance: "Instance", dependency: "Dependency" };
const EMPTY_TITLES: Record<BreakdownKind, string> = {
  route: "No line names the path of a request",
  instance: "No line names a host or a process",
  dependency: "It calls no other service",
};
const BY_PARAM = parseAsStringLiteral(Object.keys(CAPTIONS) as BreakdownKind[]).withDefault("route");
const MAX_CHARTED = 8;

const CHARTS = [
  { label: "Per second", format: formatCompact, value: ({ rate }: RedPoint) => rate },
  { label: "Error rate", format: formatPercent, value: errorRateOf, failed: true },
  { label: "p95 duration", format: formatDuration, value: ({ p95 }: RedPoint) => p95 },
];

const fullName = ({ name, address }: BreakdownPart): string => (address ? `${name} ${address}` : name);

function Parts({ service, breakdown }: { service: string; breakdown: Breakdown }) {
  const { by, parts, others, sampled, range } = breakdown;
  const { tz } = useTimeRange().link;
  const charted = parts.filter(({ series }) => series.length).slice(0, MAX_CHARTED);
  const buckets = charted[0]?.series ?? [];
  const whole = { time: range.from, end: range.to };
  const urlOf = ({ name, query, errorQuery }: BreakdownPart, bucket: Bucket, failed = false): string => {
    const filter = by === "route" ? { route: name } : { q: query };
    if (by !== "dependency") return requestsUrl(bucket, { service, ...filter, status: failed ? "5xx" : undefined, tz });
    const q = allOfQueries(printEquals("service", service), query, failed ? errorQuery : undefined);
    return withParams("/search", { q, ...bucketParams(bucket), tz });
  };
  return (
    <>
      {charted.length > 1 && (
        <div className="grid gap-x-5 gap-y-3 px-4 pb-2 md:grid-cols-3">
          {CHARTS.map(({ label, format, value, failed }) => (
            <TitledChart
              key={label}
              label={`${label} by ${by}`}
              legend={false}
              height={104}
              buckets={buckets}
              format={format}
              minTop={failed ? 0.02 : undefined}
              series={charted.map((part, i) => ({
                name: fullName(part),
                color: seriesColor(i),
                values: part.series.map(value),
              }))}
              urlOf={(bucket, index, nearest) =>
                charted[nearest]?.series[index]?.[failed ? "errors" : "requests"]
                  ? urlOf(charted[nearest], bucket, failed)
                  : undefined
              }
            />
          ))}
        </div>
      )}
      <table className="data-table">
        <thead>
          <tr>
            <th>{CAPTIONS[by]}</th>
            <FigureHeaders noun={by === "dependency" ? "Calls" : undefined} />
          </tr>
        </thead>
        <tbody>
          {parts.map((part, i) => (
            <tr key={fullName(part)}>
              <td className="w-full max-w-0 truncate font-mono text-xs" title={fullName(part)}>
                <Swatch color={i < charted.length ? seriesColor(i) : "var(--line)"} className="mr-2 inline-block" />
                {part.name} <span className="text-faint">{part.address}</span>
              </td>
              <FigureCells
                name={fullName(part)}
                figures={part}
                urlOf={part.query ? (failed) => urlOf(part, whole, failed) : undefined}
              />
            </tr>
          ))}
        </tbody>
      </table>
      {others > 0 && (
        <p className="border-t px-3 py-1.5 text-xs text-faint">
          {countOf(others, "request")} with a rarer {by}, or none.
        </p>
      )}
      {sampled !== undefined && (
        <p className="border-t px-3 py-1.5 text-xs text-faint">
          Estimated from {countOf(sampled, "trace")}, since {service} logs no line for each{" "}
          {by === "dependency" ? "call" : "request"}.
        </p>
      )}
    </>
  );
}

export function BreakdownPanel({ service }: { service: string }) {
  const range = useTimeRange();
  const [by, setBy] = useQueryState("by", BY_PARAM);
  const query = useApi("/api/services/{name}/breakdown", range.params && { ...range.params, name: service, by });
  return (
    <QueryPanel
      title="Breakdown"
      query={query}
      height={300}
      actions={<Segmented label="Break down by" value={by} options={CAPTIONS} onChange={setBy} />}
    >
      {(breakdown) =>
        breakdown.parts.length ? (
          <Parts service={service} breakdown={breakdown} />
        ) : (
          <Empty title={EMPTY_TITLES[breakdown.by]}>{range.label}</Empty>
        )
      }
    </QueryPanel>
  );
}
