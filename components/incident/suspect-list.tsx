import { Link } from "@/components/ui/link";
import { Badge, ServiceName } from "@/components/ui/badges";
import { serviceUrl, withParams, type Params } from "@/components/ui/urls";
import type { Suspect } from "@/lib/explain/schema";
import { formatPValue } from "@/lib/explain/report/wording";
import { ExampleList, Rank, FractionBar } from "./row-parts";

const KINDS: Record<Suspect["kind"], string> = {
  failing: "Failing",
  slow: "Slow",
  refusing: "Refusing requests",
  erring: "Logging errors",
  departing: "Unusual lines",
  silent: "Silent",
  surge: "More traffic",
  drop: "Less traffic",
};

export function SuspectBadges({ suspect, main }: { suspect: Suspect; main?: boolean }) {
  return (
    <>
      <Badge tone={main ? "danger" : "plain"}>{KINDS[suspect.kind]}</Badge>
      {suspect.weak && (
        <Badge title="Chance alone gives such signs in more than 1 of 100 calm periods">Weak evidence</Badge>
      )}
    </>
  );
}

function SuspectRow({ suspect, rank, link }: { suspect: Suspect; rank: number; link: Params }) {
  const { service, reason, insteadOf, evidence, examples } = suspect;
  const { during, before } = evidence[0] ?? {};
  return (
    <li className="grid grid-cols-1 gap-x-6 gap-y-3 border-t p-3 md:grid-cols-2 xl:grid-cols-[minmax(0,1fr)_250px_250px]">
      <div className="flex min-w-0 gap-3 md:max-xl:col-span-full">
        <Rank rank={rank} />
        <div className="min-w-0">
          <div className="flex flex-wrap items-center gap-x-2.5">
            <Link href={serviceUrl(service, link)} className="font-semibold hover:underline">
              <ServiceName name={service} />
            </Link>
            <SuspectBadges suspect={suspect} main={rank === 1} />
          </div>
          {insteadOf ? (
            <p className="wrap-anywhere text-muted">{reason}</p>
          ) : (
            <ul aria-label="Evidence" className="flex flex-col gap-0.5">
              {evidence.map(({ summary, query, p }, i) => (
                <li key={i} className="wrap-anywhere text-muted first-letter:uppercase">
                  {summary}.{" "}
                  {p !== undefined && <span className="text-xs whitespace-nowrap text-faint">{formatPValue(p)}</span>}{" "}
                  <Link
                    href={withParams("/search", { ...link, q: query })}
                    className="link text-xs whitespace-nowrap underline"
                  >
                    Lines
                  </Link>
                </li>
              ))}
            </ul>
          )}
        </div>
      </div>
      <div className="grid grid-cols-[auto_1fr_auto_auto] content-start gap-x-2 gap-y-1 text-xs">
        {during && <FractionBar label="Period" share={during} main />}
        {before && <FractionBar label="Baseline" share={before} />}
      </div>
      <ExampleList examples={examples} link={link} />
    </li>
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
