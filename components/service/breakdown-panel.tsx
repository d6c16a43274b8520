"use client";
import { parseAsStringLiteral, useQueryState } from "nuqs";
import { TitledChart } from "@/components/charts/red-charts";
import { requestsUrl, bucketParams } from "@/components/charts/requests-url";
import { FigureCells, FigureHeaders } from "@/components/overview/figure-cells";
import { useTimeRange } from "@/components/time/use-time-range";
import { useApi } from "@/components/ui/untyped-api";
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
const NOTHING: Record<BreakdownKind, string> = {
  route: "No line names the path of a request",
  instance: "No line names a host or a process",
  dependency: "It calls no other service",
};
const BY = parseAsStringLiteral(Object.keys(CAPTIONS) as BreakdownKind[]).withDefault("route");
const CHARTED = 8;

const CHARTS = [
  { label: "Per second", format: formatCompact, value: ({ rate }: RedPoint) => rate },
  {
    label: "Error rate",
    format: formatPercent,
    value: ({ errors, requests }: RedPoint) => (requests ? errors / requests : undefined),
    failed: true,
  },
  { label: "p95 duration", format: formatDuration, value: ({ p95 }: RedPoint) => p95 },
];

const fullName = ({ name, address }: BreakdownPart): string => (address ? `${name} ${address}` : name);

function Parts({
  service,
  breakdown: { by, parts, others, sampled, range },
}: {
  service: string;
  breakdown: Breakdown;
}) {
  const { tz } = useTimeRange().link;
  const charted = parts.filter(({ series }) => series.length).slice(0, CHARTED);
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
                <span
                  aria-hidden
                  className="mr-2 inline-block size-2 rounded-xs"
                  style={{ background: i < charted.length ? seriesColor(i) : "var(--line)" }}
                />
                {part.name} <span className="text-faint">{part.address}</span>
              </td>
              <FigureCells
                name={fullName(part)}
                figures={part}
                urls={part.query ? { requests: urlOf(part, whole), errors: urlOf(part, whole, true) } : undefined}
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
          Estimated from {countOf(sampled, "timeline")}, since {service} logs no line for each{" "}
          {by === "dependency" ? "call" : "request"}.
        </p>
      )}
    </>
  );
}

export function BreakdownPanel({ service }: { service: string }) {
  const range = useTimeRange();
  const [by, setBy] = useQueryState("by", BY);
  const query = useApi<Breakdown>(
    `/api/services/${encodeURIComponent(service)}/breakdown`,
    range.params && { ...range.params, by },
  );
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
          <Empty title={NOTHING[breakdown.by]}>{range.label}</Empty>
        )
      }
    </QueryPanel>
  );
}
