import { Sparkline } from "@/components/charts/sparkline";
import { Link } from "@/components/ui/link";
import { Badge, ServiceName } from "@/components/ui/badges";
import { withParams, type Params } from "@/components/ui/urls";
import type { FieldValue, Finding } from "@/lib/explain/schema";
import { PValue, RankedRow } from "./row-parts";

function FindingRow({ finding, rank, link }: { finding: Finding; rank: number; link: Params }) {
  const { field, value, service, kind, summary, p, having, lacking, before, explainedBy, trend, examples } = finding;
  const linesUrl = ({ query }: FieldValue): string => withParams("/search", { ...link, q: query });
  const aliases = new Map(finding.aliases.map((alias) => [alias.value, alias]));
  aliases.delete(value);
  const heading = (
    <>
      <Link href={linesUrl(finding)} title="Search its lines" className="font-mono wrap-anywhere hover:underline">
        <span className="text-muted">{field} = </span>
        <strong>{value}</strong>
      </Link>
      {kind !== "service" && <ServiceName name={service} className="text-xs text-muted" />}
      {kind === "grew" && <Badge tone="accent">{before.whole ? "Grew" : "New"}</Badge>}
      {explainedBy && <Badge title={`${explainedBy} already accounts for it`}>Follows from a stronger finding</Badge>}
    </>
  );
  const sparkline = (
    <Sparkline
      label={`Requests with ${value} over time, the affected in red`}
      className="h-14 w-full"
      counts={trend.map(({ affected, others }) => affected + others)}
      bad={trend.map(({ affected }) => affected)}
    />
  );
  const fractions = { "With it": having, Without: lacking, Baseline: before };
  return (
    <RankedRow rank={rank} heading={heading} fractions={fractions} trend={sparkline} examples={examples} link={link}>
      <p className="text-muted">
        {summary} <PValue p={p} />
      </p>
      {aliases.size > 0 && (
        <p className="mt-0.5 flex flex-wrap gap-x-2.5 text-xs text-faint">
          The same requests have
          {[...aliases.values()].map((alias) => (
            <Link key={alias.value} href={linesUrl(alias)} className="max-w-full truncate font-mono hover:underline">
              {alias.field} = {alias.value}
            </Link>
          ))}
        </p>
      )}
    </RankedRow>
  );
}

export function FindingList({ findings, link }: { findings: Finding[]; link: Params }) {
  return (
    <ol>
      {findings.map((one, i) => (
        <FindingRow key={`${one.service} ${one.field} ${one.value}`} finding={one} rank={i + 1} link={link} />
      ))}
    </ol>
  );
}
