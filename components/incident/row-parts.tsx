import { Duration } from "@/components/ui/figures";
import { Link } from "@/components/ui/link";
import { StatusCode } from "@/components/ui/badges";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import { traceUrl, type Params } from "@/components/ui/urls";
import type { Example, Fraction } from "@/lib/explain/schema";

export function Rank({ rank }: { rank: number }) {
  return (
    <span className="flex size-5 shrink-0 items-center justify-center rounded-full bg-raised text-xs font-semibold text-muted">
      {rank}
    </span>
  );
}

/** One row of a grid of four columns. */
export function FractionBar({
  label,
  share: { part, whole },
  main,
}: {
  label: string;
  share: Fraction;
  main?: boolean;
}) {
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

export function ExampleList({ examples, link }: { examples: Example[]; link: Params }) {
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
