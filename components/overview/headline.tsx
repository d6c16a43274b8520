import clsx from "clsx";
import { ArrowDown, ArrowUp } from "lucide-react";
import { errorRateOf } from "@/components/charts/red-charts";
import { Stat } from "@/components/ui/figures";
import { formatCompact, formatCount, formatDuration, formatPercent } from "@/components/ui/numbers";
import type { Overview, PeriodTotals } from "@/lib/red/overview/overview";

/** A smaller relative change than this is shown without an arrow. */
const MIN_NOTABLE_CHANGE = 0.1;

interface ChangeProps {
  now?: number;
  before?: number;
  format(value?: number): string;
  /** Whether a rise is bad news; undefined when it is neither good nor bad. */
  riseIsBad?: boolean;
  /** Overrides the test of whether the change is large enough to point out. */
  notable?: boolean;
}

function Change({ now, before, format, riseIsBad, notable }: ChangeProps) {
  if (now === undefined || before === undefined) return null;
  if (!(notable ?? Math.abs(now - before) > MIN_NOTABLE_CHANGE * before)) return `${format(before)} the period before`;
  const rose = now > before;
  const Arrow = rose ? ArrowUp : ArrowDown;
  return (
    <span className={clsx(riseIsBad !== undefined && (rose === riseIsBad ? "text-danger" : "text-ok"))}>
      <Arrow size={12} role="img" aria-label={rose ? "Up" : "Down"} className="mr-0.5 inline align-[-1px]" />
      from {format(before)} <span className="text-faint">the period before</span>
    </span>
  );
}

const availabilityOf = (totals?: PeriodTotals): number | undefined =>
  totals?.requests ? 1 - totals.errors / totals.requests : undefined;

/** A figure with a remark beside it and its change under it. */
function Figure(props: { label: string; aside: string; change: ChangeProps; className?: string }) {
  const { label, aside, change, className } = props;
  return (
    <Stat label={label} className="bg-surface px-4 py-3" note={<Change {...change} />}>
      <span className={className}>{change.format(change.now)}</span>
      <span className="ml-2 text-xs font-normal tracking-normal text-faint max-lg:ml-0 max-lg:block max-lg:whitespace-normal">
        {aside}
      </span>
    </Stat>
  );
}

/** The request rate, error rate, p95 and availability, each compared with the period before. */
export function Headline({ overview: { current, previous, objective } }: { overview: Overview }) {
  const [errorRate, errorRateBefore] = [errorRateOf(current), errorRateOf(previous)];
  const [availability, availabilityBefore] = [availabilityOf(current), availabilityOf(previous)];
  // A change in errors is pointed out only if it exceeds about two standard deviations.
  const expected = (errorRateBefore ?? 0) * current.requests;
  const notable =
    Math.abs(current.errors - expected) >
    Math.max(MIN_NOTABLE_CHANGE * expected, 2 * Math.sqrt(expected + current.errors));
  const about = (figure: "requests" | "errors"): string => (current.estimated?.includes(figure) ? "about " : "");
  const duration = (ms?: number): string => (current.lowerBounds && ms ? "≥ " : "") + formatDuration(ms);
  // A lower bound and a measured duration cannot be compared.
  const p95Before = previous?.lowerBounds === current.lowerBounds ? previous?.p95 : undefined;
  const missed = (availability ?? 1) < objective;
  return (
    <div className="grid grid-cols-2 gap-px overflow-hidden rounded-t-lg border-b bg-line md:grid-cols-4">
      <Figure
        label="Requests per second"
        aside={`${about("requests")}${formatCount(current.requests)} in all`}
        change={{ now: current.rate, before: previous?.rate, format: formatCompact }}
      />
      <Figure
        label="Error rate"
        aside={`${about("errors")}${formatCount(current.errors)} failed`}
        change={{ now: errorRate, before: errorRateBefore, format: formatPercent, riseIsBad: true, notable }}
      />
      <Figure
        label="p95 duration"
        aside={`median ${duration(current.p50)}`}
        change={{ now: current.p95, before: p95Before, format: duration, riseIsBad: true }}
      />
      <Figure
        label="Availability"
        aside={`${missed ? "misses" : "meets"} the ${formatPercent(objective)} objective`}
        className={clsx(availability !== undefined && (missed ? "text-danger" : "text-ok"))}
        change={{ now: availability, before: availabilityBefore, format: formatPercent, riseIsBad: false, notable }}
      />
    </div>
  );
}
