import { Link } from "@/components/ui/link";
import { Badge, ServiceName } from "@/components/ui/badges";
import { serviceUrl, withParams, type Params } from "@/components/ui/urls";
import type { Suspect } from "@/lib/explain/schema";
import { PValue, RankedRow } from "./row-parts";

const KIND_LABELS: Record<Suspect["kind"], string> = {
  failing: "Failing",
  slow: "Slow",
  refusing: "4xx responses",
  erring: "Logging errors",
  departing: "Unusual sequence of lines",
  silent: "Silent",
  surge: "More traffic",
  drop: "Less traffic",
};

export function SuspectBadges({ suspect, main }: { suspect: Suspect; main?: boolean }) {
  return (
    <>
      <Badge tone={main ? "danger" : "plain"}>{KIND_LABELS[suspect.kind]}</Badge>
      {suspect.weak && <Badge title="Significant at 5%, but not at 1%">Weak evidence</Badge>}
    </>
  );
}

function SuspectRow({ suspect, rank, link }: { suspect: Suspect; rank: number; link: Params }) {
  const { service, reason, insteadOf, evidence, examples } = suspect;
  const { during, before } = evidence[0] ?? {};
  const heading = (
    <>
      <Link href={serviceUrl(service, link)} className="font-semibold hover:underline">
        <ServiceName name={service} />
      </Link>
      <SuspectBadges suspect={suspect} main={rank === 1} />
    </>
  );
  const fractions = { Period: during, Baseline: before };
  const linesUrl = (q: string): string => withParams("/search", { ...link, q });
  return (
    <RankedRow rank={rank} heading={heading} fractions={fractions} examples={examples} link={link}>
      {insteadOf ? (
        <p className="wrap-anywhere text-muted">{reason}</p>
      ) : (
        <ul aria-label="Evidence" className="flex flex-col gap-0.5">
          {evidence.map(({ summary, query, p }, i) => (
            <li key={i} className="wrap-anywhere text-muted first-letter:uppercase">
              {summary}. <PValue p={p} />{" "}
              <Link href={linesUrl(query)} className="link text-xs whitespace-nowrap underline">
                Lines
              </Link>
            </li>
          ))}
        </ul>
      )}
    </RankedRow>
  );
}

export function SuspectList({ suspects, link }: { suspects: Suspect[]; link: Params }) {
  return (
    <ol>
      {suspects.map((suspect, i) => (
        <SuspectRow key={suspect.service} suspect={suspect} rank={i + 1} link={link} />
      ))}
    </ol>
  );
}
