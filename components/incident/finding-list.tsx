import { Trend } from "@/components/charts/trend";
import { Duration } from "@/components/ui/figures";
import { Link } from "@/components/ui/link";
import { Badge, ServiceName, StatusCode } from "@/components/ui/marks";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import { traceUrl, withParams, type Params } from "@/components/ui/urls";
import type { FieldValue, Finding, Share } from "@/lib/explain/explanation";
import { pValue } from "@/lib/explain/wording";

function ShareBar({ label, share: { part, whole }, main }: { label: string; share: Share; main?: boolean }) {
  if (!whole) return null;
  return (
    <div className="col-span-full grid grid-cols-subgrid items-center">
      <span className="text-faint">{label}</span>
      <span aria-hidden className="h-1.5 overflow-hidden rounded-full bg-raised">
        <span
          className="block h-full"
          style={{ width: `${(part / whole) * 100}%`, background: `var(--level-${main ? "error" : "info"})` }}
        />
      </span>
      <span className="text-right font-mono">{formatPercent(part / whole)}</span>
      <span className="font-mono whitespace-nowrap text-faint">
        {formatCount(part)}/{formatCount(whole)}
      </span>
    </div>
  );
}

function FindingRow({ finding, rank, link }: { finding: Finding; rank: number; link: Params }) {
  const { field, value, service, kind, summary, p, explainedBy, trend, examples } = finding;
  const linesUrl = ({ query }: FieldValue): string => withParams("/search", { ...link, q: query });
  const aliases = new Map(finding.aliases.map((alias) => [alias.value, alias]));
  aliases.delete(value);
  return (
    <li className="grid grid-cols-1 gap-x-6 gap-y-3 border-t p-3 md:grid-cols-3 xl:grid-cols-[minmax(0,1fr)_250px_150px_250px]">
      <div className="flex min-w-0 gap-3 md:max-xl:col-span-full">
        <span className="flex size-5 shrink-0 items-center justify-center rounded-full bg-raised text-xs font-semibold text-muted">
          {rank}
        </span>
        <div className="min-w-0">
          <div className="flex flex-wrap items-center gap-x-2.5">
            <Link href={linesUrl(finding)} title="Search its lines" className="font-mono wrap-anywhere hover:underline">
              <span className="text-muted">{field} = </span>
              <strong>{value}</strong>
            </Link>
            {kind !== "service" && <ServiceName name={service} className="text-xs text-muted" />}
            {kind === "grew" && <Badge tone="accent">{finding.before.whole ? "Grew" : "New"}</Badge>}
            {explainedBy && (
              <Badge title={`It adds nothing once ${explainedBy} is known`}>Follows from a stronger finding</Badge>
            )}
          </div>
          <p className="text-muted">
            {summary} {p !== undefined && <span className="text-xs whitespace-nowrap text-faint">{pValue(p)}</span>}
          </p>
          {aliases.size > 0 && (
            <p className="mt-0.5 flex flex-wrap gap-x-2.5 text-xs text-faint">
              Also known as
              {[...aliases.values()].map((alias) => (
                <Link
                  key={alias.value}
                  href={linesUrl(alias)}
                  className="max-w-full truncate font-mono hover:underline"
                >
                  {alias.field} = {alias.value}
                </Link>
              ))}
            </p>
          )}
        </div>
      </div>
      <div className="grid grid-cols-[auto_1fr_auto_auto] content-start gap-x-2 gap-y-1 text-xs">
        <ShareBar label="With it" share={finding.having} main />
        <ShareBar label="Without" share={finding.lacking} />
        <ShareBar label="Baseline" share={finding.before} />
      </div>
      <Trend
        label={`Requests with ${value} over time, the affected in red`}
        className="h-14 w-full"
        counts={trend.map(({ affected, others }) => affected + others)}
        bad={trend.map(({ affected }) => affected)}
      />
      <ul aria-label="Example timelines" className="flex flex-col gap-1 text-xs">
        {examples.map(({ traceId, name, status, durationMs }) => (
          <li key={traceId} className="flex items-baseline gap-2">
            <Link href={traceUrl(traceId, { tz: link.tz })} className="link mr-auto truncate">
              {name}
            </Link>
            <StatusCode status={status} />
            <Duration ms={durationMs} className="w-14 shrink-0 text-right" />
          </li>
        ))}
      </ul>
    </li>
  );
}

export function FindingList({ findings, link }: { findings: Finding[]; link: Params }) {
  return (
    <ol>
      {findings.map((finding, i) => (
        <FindingRow
          key={`${finding.service} ${finding.field} ${finding.value}`}
          finding={finding}
          rank={i + 1}
          link={link}
        />
      ))}
    </ol>
  );
}
