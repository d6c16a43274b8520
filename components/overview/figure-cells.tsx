import clsx from "clsx";
import { Trend } from "@/components/charts/trend";
import { Duration } from "@/components/ui/figures";
import { Link } from "@/components/ui/link";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import type { Charted } from "@/lib/red/figures";

export function FigureHeads({ noun = "Requests" }: { noun?: string }) {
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
  figures: Charted;
  /** Where the requests, and the failed ones, are listed. Without them the figures are estimates. */
  urls?: { requests: string; errors: string };
}

/** The cells under `FigureHeads`. */
export function FigureCells({ name, figures, urls }: FigureCellsProps) {
  const { requests, errors, p50, p95, p99, series } = figures;
  const linked = (amount: number, text: string, url: string | undefined, title: string) =>
    url && amount ? (
      <Link href={url} title={title} className="hover:underline">
        {text}
      </Link>
    ) : (
      `${url ? "" : "≈ "}${text}`
    );
  // In pairs, so that the bars are wide enough to see; by rate, so that a bucket that is cut short is no dip.
  const counts = series.flatMap((point, i) => {
    const pair = series.slice(i, i + 2);
    const all = Math.max(...pair.map(({ rate = 0 }) => rate));
    const share = (point.errors + (pair[1]?.errors ?? 0)) / (point.requests + (pair[1]?.requests ?? 0)) || 0;
    return i % 2 ? [] : { all, bad: all * share };
  });
  return (
    <>
      <td className="w-32 max-md:hidden">
        {series.length > 0 && <Trend label={`Requests and errors of ${name} over time`} counts={counts} />}
      </td>
      <td className="number">{linked(requests, formatCount(requests), urls?.requests, "List them")}</td>
      <td className={clsx("number", !errors ? "text-faint" : errors / requests >= 0.01 && "text-danger")}>
        {linked(errors, formatPercent(errors / requests), urls?.errors, `List the ${formatCount(errors)} that failed`)}
      </td>
      <td className="number max-sm:hidden">
        <Duration ms={p50} />
      </td>
      <td className="number max-sm:hidden">
        <Duration ms={p95} />
      </td>
      <td className="number max-xl:hidden">
        <Duration ms={p99} />
      </td>
    </>
  );
}
