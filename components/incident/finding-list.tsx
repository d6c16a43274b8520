import { Sparkline } from "@/components/charts/sparkline";
import { Link } from "@/components/ui/link";
import { Badge, ServiceName } from "@/components/ui/badges";
import { withParams, type Params } from "@/components/ui/urls";
import type { FieldValue, Finding } from "@/lib/explain/schema";
import { formatPValue } from "@/lib/explain/report/wording";
import { ExampleList, Rank, FractionBar } from "./row-parts";

function FindingRow({ finding, rank, link }: { finding: Finding; rank: number; link: Params }) {
  const { field, value, service, kind, summary, p, explainedBy, trend, examples } = finding;
  const linesUrl = ({ query }: FieldValue): string => withParams("/search", { ...link, q: query });
  const aliases = new Map(finding.aliases.map((alias) => [alias.value, alias]));
  aliases.delete(value);
  return (
    <li className="grid grid-cols-1 gap-x-6 gap-y-3 border-t p-3 md:grid-cols-3 xl:grid-cols-[minmax(0,1fr)_250px_150px_250px]">
      <div className="flex min-w-0 gap-3 md:max-xl:col-span-full">
        <Rank rank={rank} />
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
            {summary}{" "}
            {p !== undefined && <span className="text-xs whitespace-nowrap text-faint">{formatPValue(p)}</span>}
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
        <FractionBar label="With it" share={finding.having} main />
        <FractionBar label="Without" share={finding.lacking} />
        <FractionBar label="Baseline" share={finding.before} />
      </div>
      <Sparkline
        label={`Requests with ${value} over time, the affected in red`}
        className="h-14 w-full"
        counts={trend.map(({ affected, others }) => affected + others)}
        bad={trend.map(({ affected }) => affected)}
      />
      <ExampleList examples={examples} link={link} />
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
