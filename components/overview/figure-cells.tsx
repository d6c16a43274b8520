import clsx from "clsx";
import { Sparkline } from "@/components/charts/sparkline";
import { Duration } from "@/components/ui/figures";
import { Link } from "@/components/ui/link";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import { groupBy, sumOf } from "@/lib/util/collections";
import type { RedSeries } from "@/lib/red/series/points";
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
  /** Where the requests, and the failed ones, are listed. Without them the figures are estimates. */
  urls?: { requests: string; errors: string };
}

/** The cells under `FigureHeaders`. */
export function FigureCells({ name, figures, urls }: FigureCellsProps) {
  const { requests, errors, p50, p95, p99, series, lowerBounds, estimated = [] } = figures;
  const about = (figure: "requests" | "errors"): string => (!urls || estimated.includes(figure) ? "≈ " : "");
  const linked = (amount: number, text: string, url: string | undefined, title: string) =>
    url && amount ? (
      <Link href={url} title={title} className="hover:underline">
        {text}
      </Link>
    ) : (
      text
    );
  // By rate, so that a bucket that is cut short is no dip.
  const merged = Math.ceil(series.length / MAX_BARS);
  const bars = [...groupBy(series.entries(), ([i]) => Math.floor(i / merged)).values()].map((points) => {
    const all =
      sumOf(points, ([, { rate = 0 }]) => rate) / points.filter(([, { rate }]) => rate !== undefined).length || 0;
    const share = sumOf(points, ([, point]) => point.errors) / sumOf(points, ([, point]) => point.requests);
    return { all, bad: all * share || 0 };
  });
  return (
    <>
      <td className="w-32 max-md:hidden">
        {series.length > 0 && (
          <Sparkline
            label={`Requests and errors of ${name} over time`}
            counts={bars.map(({ all }) => all)}
            bad={bars.map(({ bad }) => bad)}
          />
        )}
      </td>
      <td className="number whitespace-nowrap">
        {linked(requests, about("requests") + formatCount(requests), urls?.requests, "List them")}
      </td>
      <td
        className={clsx(
          "number whitespace-nowrap",
          !errors ? "text-faint" : errors / requests >= 0.01 && "text-danger",
        )}
      >
        {linked(
          errors,
          about("errors") + formatPercent(errors / requests),
          urls?.errors,
          `List the ${formatCount(errors)} that failed`,
        )}
      </td>
      <td className="number max-sm:hidden">
        <Duration ms={p50} atLeast={lowerBounds} />
      </td>
      <td className="number max-sm:hidden">
        <Duration ms={p95} atLeast={lowerBounds} />
      </td>
      <td className="number max-xl:hidden">
        <Duration ms={p99} atLeast={lowerBounds} />
      </td>
    </>
  );
}
