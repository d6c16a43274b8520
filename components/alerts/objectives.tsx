"use client";
import clsx from "clsx";
import { BellPlus } from "lucide-react";
import { useRouter } from "next/navigation";
import { TimeChart } from "@/components/charts/time-chart";
import { Time } from "@/components/time/time";
import { useApi } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { levelColor, seriesColor } from "@/components/ui/colors";
import { Stat } from "@/components/ui/figures";
import { Link } from "@/components/ui/link";
import { countOf, formatCompact, formatCount, formatDuration, formatPercent } from "@/components/ui/numbers";
import { QueryPanel } from "@/components/ui/panel";
import { withParams } from "@/components/ui/urls";
import { BasisNote } from "@/components/overview/basis-note";
import { useZone } from "@/components/time/zone";
import type { ObjectiveReport } from "@/lib/alerts/objectives";
import { isoRange } from "@/lib/time/iso";
import type { TimeRange } from "@/lib/time/range";

const LOW_BUDGET_SHARE = 0.25;

function describeObjective({ target, latencyMs, service, query, window }: ObjectiveReport): string {
  const requests = ["requests", service && `to ${service}`, query && `with ${query}`].filter(Boolean).join(" ");
  const good = latencyMs === undefined ? "do not fail" : `take ${formatDuration(latencyMs)} or less`;
  return `${target}% of ${requests} ${good}, over ${formatDuration(window)}`;
}

/** Rounds down, so that a value just under the target is never shown as the target. */
const formatAttained = (percent: number): string => `${Math.floor(percent * 1000 + 1e-6) / 1000}%`;

function BudgetSummary({ report }: { report: ObjectiveReport }) {
  const { name, range, requests, bad, attained = 0, budgetLeft = 0, burnRates, series, badQuery } = report;
  const router = useRouter();
  const badUrl = (within: TimeRange): string => withParams("/search", { ...isoRange(within), q: badQuery });
  const spent = series.map((point) => 1 - point.budgetLeft);
  const color = budgetLeft < 0 ? levelColor("error") : seriesColor(0);
  const missed = (
    <>
      <Link href={badUrl(range)} className="link">
        {formatCount(bad)} missed
      </Link>{" "}
      of {countOf(requests, "request")}
    </>
  );
  return (
    <div className="mt-2 grid gap-x-8 gap-y-3 lg:grid-cols-2">
      <div className="grid grid-cols-2 content-start gap-x-4 gap-y-3 sm:grid-cols-3">
        <Stat label="Attained" note={missed}>
          <span className={clsx(budgetLeft < 0 && "text-danger")}>{formatAttained(attained)}</span>
        </Stat>
        <Stat
          label="Error budget left"
          note={budgetLeft < 0 && `${formatCompact(1 - budgetLeft)}× the budget is spent`}
        >
          <span className={clsx(budgetLeft < 0 ? "text-danger" : budgetLeft < LOW_BUDGET_SHARE && "text-warn")}>
            {budgetLeft < 0 ? "None" : formatPercent(budgetLeft)}
          </span>
        </Stat>
        <div>
          <div className="text-xs text-muted" title="At 1×, the budget lasts exactly one window">
            Burn rate
          </div>
          <dl className="grid w-fit grid-cols-[auto_auto] gap-x-3 text-xs leading-5">
            {burnRates.map(({ window, rate }) => (
              <div key={window} className="contents">
                <dt className="text-faint">Last {window}</dt>
                <dd className={clsx("text-right font-mono", rate && rate > 1 && "font-semibold text-danger")}>
                  {rate === undefined ? "–" : `${rate.toFixed(1)}×`}
                </dd>
              </div>
            ))}
          </dl>
        </div>
      </div>
      <div className="min-w-0">
        <p className="text-xs text-muted">
          Budget spent since <Time value={range.from} style="dateMinutes" />
        </p>
        <TimeChart
          label={`Budget of ${name} spent`}
          height={76}
          buckets={series}
          series={[{ name: "Spent", kind: "area", color, values: spent }]}
          format={formatPercent}
          threshold={1}
          urlOf={({ time, end }) => badUrl({ from: time, to: end })}
          onSelect={(selected) => router.push(withParams("/incident", isoRange(selected)))}
        />
      </div>
    </div>
  );
}

export function Objectives({ onAlert }: { onAlert?(objective: string): void }) {
  const query = useApi("/api/objectives", { tz: useZone() }, { refreshMs: 60_000 });
  return (
    <QueryPanel title="Objectives" note="from spoor.yaml" query={query} height={170}>
      {({ objectives }) => (
        <ul>
          {objectives.map((report) => (
            <li key={report.name} aria-label={report.name} className="border-t p-3">
              <div className="flex flex-wrap items-center gap-x-3 gap-y-1 wrap-anywhere">
                <h3 className="font-medium">{report.name}</h3>
                <p className="mr-auto text-xs text-muted">{describeObjective(report)}</p>
                {onAlert && (
                  <Button small variant="ghost" icon={BellPlus} onClick={() => onAlert(report.name)}>
                    Alert on its burn rate
                  </Button>
                )}
              </div>
              {report.requests ? (
                <>
                  <BudgetSummary report={report} />
                  <BasisNote
                    basis={report}
                    topic={report.latencyMs === undefined ? "errors" : "durations"}
                    className="border-t-0! px-0! pb-0!"
                  />
                </>
              ) : (
                <p className="mt-1 text-muted">No matching request in the last {formatDuration(report.window)}.</p>
              )}
            </li>
          ))}
          {!objectives.length && <li className="px-3 pb-3 text-muted">The configuration file has no objectives.</li>}
        </ul>
      )}
    </QueryPanel>
  );
}
