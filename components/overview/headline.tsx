import clsx from "clsx";
import { ArrowDown, ArrowUp } from "lucide-react";
import { Stat } from "@/components/ui/figures";
import { formatCompact, formatCount, formatDuration, formatPercent } from "@/components/ui/numbers";
import type { Overview, PeriodTotals } from "@/lib/red/overview/overview";

/** A smaller change than this is shown without an arrow. */
const NOTABLE = 0.1;

interface ChangeProps {
  now?: number;
  before?: number;
  format(value: number): string;
  /** Whether a rise is bad news; undefined when it is neither good nor bad. */
  riseIsBad?: boolean;
  /** Overrides the test of whether the change is large enough to point out. */
  notable?: boolean;
}

function Change({ now, before, format, riseIsBad, notable }: ChangeProps) {
  if (now === undefined || before === undefined) return null;
  if (!(notable ?? Math.abs(now - before) > NOTABLE * before)) return `${format(before)} the period before`;
  const rose = now > before;
  const Arrow = rose ? ArrowUp : ArrowDown;
  return (
    <span className={clsx(riseIsBad !== undefined && (rose === riseIsBad ? "text-danger" : "text-ok"))}>
      <Arrow size={12} role="img" aria-label={rose ? "Up" : "Down"} className="mr-0.5 inline align-[-1px]" />
      from {format(before)} <span className="text-faint">the period before</span>
    </span>
  );
}

const errorRateOf = (figures?: PeriodTotals): number | undefined =>
  figures?.requests ? figures.errors / figures.requests : undefined;
const availabilityOf = (figures?: PeriodTotals): number | undefined =>
  figures?.requests ? 1 - errorRateOf(figures)! : undefined;

const Aside = ({ children }: { children: string }) => (
  <span className="ml-2 text-xs font-normal tracking-normal text-faint max-lg:ml-0 max-lg:block max-lg:whitespace-normal">
    {children}
  </span>
);

/** The four figures that say how things stand, each beside the period before. */
export function Headline({ overview: { current, previous, objective } }: { overview: Overview }) {
  const [errorRate, errorRateBefore] = [errorRateOf(current), errorRateOf(previous)];
  const availability = availabilityOf(current);
  // A handful of errors more or fewer is chance.
  const expected = (errorRateBefore ?? 0) * current.requests;
  const notable =
    Math.abs(current.errors - expected) > Math.max(NOTABLE * expected, 2 * Math.sqrt(expected + current.errors));
  const about = (figure: "requests" | "errors"): string => (current.estimated?.includes(figure) ? "about " : "");
  const duration = (ms?: number): string => (current.lowerBounds && ms ? "≥ " : "") + formatDuration(ms);
  // A lower bound and a measured duration cannot be compared.
  const p95Before = previous?.lowerBounds === current.lowerBounds ? previous?.p95 : undefined;
  const cell = "bg-surface px-4 py-3";
  return (
    <div className="grid grid-cols-2 gap-px overflow-hidden rounded-t-lg border-b bg-line md:grid-cols-4">
      <Stat
        label="Requests per second"
        className={cell}
        note={<Change now={current.rate} before={previous?.rate} format={formatCompact} />}
      >
        {formatCompact(current.rate)}
        <Aside>{`${about("requests")}${formatCount(current.requests)} in all`}</Aside>
      </Stat>
      <Stat
        label="Error rate"
        className={cell}
        note={<Change now={errorRate} before={errorRateBefore} format={formatPercent} riseIsBad notable={notable} />}
      >
        {formatPercent(errorRate)}
        <Aside>{`${about("errors")}${formatCount(current.errors)} failed`}</Aside>
      </Stat>
      <Stat
        label="p95 duration"
        className={cell}
        note={<Change now={current.p95} before={p95Before} format={duration} riseIsBad />}
      >
        {duration(current.p95)}
        <Aside>{`median ${duration(current.p50)}`}</Aside>
      </Stat>
      <Stat
        label="Availability"
        className={cell}
        note={
          <Change
            now={availability}
            before={availabilityOf(previous)}
            format={formatPercent}
            riseIsBad={false}
            notable={notable}
          />
        }
      >
        <span className={clsx(availability !== undefined && (availability < objective ? "text-danger" : "text-ok"))}>
          {formatPercent(availability)}
        </span>
        <Aside>{`${(availability ?? 1) < objective ? "misses" : "meets"} the ${formatPercent(objective)} objective`}</Aside>
      </Stat>
    </div>
  );
}
