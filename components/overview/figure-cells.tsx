import clsx from "clsx";
import { Sparkline } from "@/components/charts/sparkline";
import { Duration } from "@/components/ui/figures";
import { Link } from "@/components/ui/link";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import { sumOf } from "@/lib/util/collections";
import type { RedPoint, RedSeries } from "@/lib/red/series/points";
import type { CountingBasis } from "@/lib/requests/count/basis";

const MAX_BARS = 32;

export function FigureHeaders({ noun = "Requests" }: { noun?: string }) {
  return (
    <>
      <th className="max-md:hidden">Trend</th>
      <th className="number">{noun}</th>
      <th className="number">Errors</th>
      <th className="number max-sm:hidden">p50</th>
      <th className="number max-sm:hidden">p95</th>
      <th className="number max-xl:hidden">p99</th>
    </>
  );
}

interface FigureCellsProps {
  name: string;
  figures: RedSeries & Partial<CountingBasis>;
  /** The URL that lists the requests, or only the failed ones. Without it, the figures are shown as estimates. */
  urlOf?(failed: boolean): string;
}

/** Merges points into a few bars. They show rates, not counts, so that a bucket that is cut short makes no dip. */
function barsOf(series: RedPoint[]): { counts: number[]; bad: number[] } {
  const size = Math.ceil(series.length / MAX_BARS);
  const bars = Array.from({ length: Math.ceil(series.length / size) }, (_, i) =>
    series.slice(i * size, (i + 1) * size),
  );
  const counts = bars.map((points) => {
    const rates = points.flatMap(({ rate }) => rate ?? []);
    return sumOf(rates, (rate) => rate) / rates.length || 0;
  });
  const failedShares = bars.map((points) => sumOf(points, (one) => one.errors) / sumOf(points, (one) => one.requests));
  return { counts, bad: counts.map((count, i) => count * failedShares[i]! || 0) };
}

/** The cells under `FigureHeaders`. */
export function FigureCells({ name, figures, urlOf }: FigureCellsProps) {
  const { requests, errors, series, lowerBounds, estimated = [] } = figures;
  const linked = (figure: "requests" | "errors", value: string, title: string) => {
    const text = (!urlOf || estimated.includes(figure) ? "≈ " : "") + value;
    if (!urlOf || !figures[figure]) return text;
    return (
      <Link href={urlOf(figure === "errors")} title={title} className="hover:underline">
        {text}
      </Link>
    );
  };
  const errorColor = errors ? errors / requests >= 0.01 && "text-danger" : "text-faint";
  return (
    <>
      <td className="w-32 max-md:hidden">
        {series.length > 0 && <Sparkline label={`Requests and errors of ${name} over time`} {...barsOf(series)} />}
      </td>
      <td className="number whitespace-nowrap">{linked("requests", formatCount(requests), "List them")}</td>
      <td className={clsx("number whitespace-nowrap", errorColor)}>
        {linked("errors", formatPercent(errors / requests), `List the ${formatCount(errors)} that failed`)}
      </td>
      {(["p50", "p95", "p99"] as const).map((rank) => (
        <td key={rank} className={clsx("number", rank === "p99" ? "max-xl:hidden" : "max-sm:hidden")}>
          <Duration ms={figures[rank]} atLeast={lowerBounds} />
        </td>
      ))}
    </>
  );
}
