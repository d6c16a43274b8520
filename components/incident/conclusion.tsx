"use client";
import clsx from "clsx";
import { CircleCheck, CircleHelp, Crosshair } from "lucide-react";
import { formatSpan } from "@/components/time/format";
import { useTimeRange } from "@/components/time/use-time-range";
import { Link } from "@/components/ui/link";
import { formatDuration } from "@/components/ui/numbers";
import { serviceUrl, type Params } from "@/components/ui/urls";
import type { Explanation } from "@/lib/explain/schema";
import { SuspectBadges } from "./suspect-list";

const APPEARANCES = {
  changed: { Icon: Crosshair, tint: "bg-danger/10 text-danger", title: "Suspect:" },
  calm: { Icon: CircleCheck, tint: "bg-ok/10 text-ok", title: "Nothing changed" },
  thin: { Icon: CircleHelp, tint: "bg-raised text-muted", title: "No clear suspect" },
  "no-data": { Icon: CircleHelp, tint: "bg-raised text-muted", title: "Nothing to compare" },
  "no-baseline": { Icon: CircleHelp, tint: "bg-raised text-muted", title: "No baseline" },
};

export function Conclusion({ explanation, link }: { explanation: Explanation; link: Params }) {
  const { verdict, suspect, summary, findings, range, baseline, detected } = explanation;
  const { zone } = useTimeRange();
  const { Icon, tint, title } = APPEARANCES[explanation.thin ? "thin" : verdict];
  const cause = findings[0]?.kind === "service" ? undefined : findings[0];
  return (
    <div className="flex flex-wrap items-start gap-x-8 gap-y-3 p-4">
      <div className="flex min-w-0 flex-1 basis-96 gap-3">
        <span className={clsx("flex size-9 shrink-0 items-center justify-center rounded-lg", tint)}>
          <Icon size={18} aria-hidden />
        </span>
        <div className="min-w-0">
          <div className="flex flex-wrap items-center gap-x-2">
            <h2 className="text-lg font-semibold tracking-tight wrap-anywhere">
              {title}{" "}
              {suspect && (
                <Link href={serviceUrl(suspect.service, link)} className="link">
                  {suspect.service}
                </Link>
              )}
            </h2>
            {suspect && <SuspectBadges suspect={suspect} main />}
          </div>
          <p className="max-w-3xl wrap-anywhere text-muted">{summary}</p>
          {cause && (
            <p className="mt-1 wrap-anywhere">
              Look first at{" "}
              <code className="rounded bg-raised px-1.5 py-0.5 font-mono text-xs">
                {cause.field} = <strong>{cause.value}</strong>
              </code>
            </p>
          )}
        </div>
      </div>
      <dl className="grid grid-cols-[auto_auto] gap-x-3 gap-y-0.5 text-xs">
        <dt className="text-faint">{detected && suspect ? "Detected period" : "Period"}</dt>
        <dd className="font-medium">
          {formatSpan(range.from, range.to, zone)}{" "}
          <span className="font-normal text-faint">{formatDuration(range.to - range.from)}</span>
        </dd>
        <dt className="text-faint">Baseline</dt>
        <dd>{formatSpan(baseline.from, baseline.to, zone)}</dd>
      </dl>
    </div>
  );
}
