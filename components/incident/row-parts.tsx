import clsx from "clsx";
import type { ReactNode } from "react";
import { Duration } from "@/components/ui/figures";
import { Link } from "@/components/ui/link";
import { StatusCode } from "@/components/ui/badges";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import { traceUrl, type Params } from "@/components/ui/urls";
import { formatPValue } from "@/lib/explain/report/wording";
import type { Example, Fraction } from "@/lib/explain/schema";

export const PValue = ({ p }: { p?: number }) =>
  p !== undefined && <span className="text-xs whitespace-nowrap text-faint">{formatPValue(p)}</span>;

/** One row of a grid of four columns. The main bar is red. */
function FractionBar({ label, part, whole, main }: Fraction & { label: string; main: boolean }) {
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

function ExampleList({ examples, link }: { examples: Example[]; link: Params }) {
  return (
    <ul aria-label="Example timelines" className="flex flex-col gap-1 text-xs">
      {examples.map(({ traceId, eventId, name, status, durationMs, atLeast }) => (
        <li key={eventId} className="flex items-baseline gap-2">
          <Link href={traceUrl(traceId, { of: eventId, tz: link.tz })} className="link mr-auto truncate">
            {name}
          </Link>
          {status !== undefined && <StatusCode status={status} />}
          <Duration ms={durationMs} atLeast={atLeast} className="min-w-14 shrink-0 text-right" />
        </li>
      ))}
    </ul>
  );
}

interface RankedRowProps {
  rank: number;
  heading: ReactNode;
  /** The affected share of each group of requests, by label. The first is the main one. */
  fractions: Record<string, Fraction | undefined>;
  trend?: ReactNode;
  examples: Example[];
  link: Params;
  children: ReactNode;
}

/** A row of the list of findings or of suspects. */
export function RankedRow({ rank, heading, fractions, trend, examples, link, children }: RankedRowProps) {
  const columns = trend
    ? "md:grid-cols-3 xl:grid-cols-[minmax(0,1fr)_250px_150px_250px]"
    : "md:grid-cols-2 xl:grid-cols-[minmax(0,1fr)_250px_250px]";
  return (
    <li className={clsx("grid grid-cols-1 gap-x-6 gap-y-3 border-t p-3", columns)}>
      <div className="flex min-w-0 gap-3 md:max-xl:col-span-full">
        <span className="flex size-5 shrink-0 items-center justify-center rounded-full bg-raised text-xs font-semibold text-muted">
          {rank}
        </span>
        <div className="min-w-0">
          <div className="flex flex-wrap items-center gap-x-2.5">{heading}</div>
          {children}
        </div>
      </div>
      <div className="grid grid-cols-[auto_1fr_auto_auto] content-start gap-x-2 gap-y-1 text-xs">
        {Object.entries(fractions).map(([label, fraction], i) =>
          fraction?.whole ? <FractionBar key={label} label={label} {...fraction} main={i === 0} /> : null,
        )}
      </div>
      {trend}
      <ExampleList examples={examples} link={link} />
    </li>
  );
}
