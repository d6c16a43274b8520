import clsx from "clsx";
import { Sparkline } from "@/components/charts/sparkline";
import { FilterButtons } from "@/components/event/field-actions";
import { useApi } from "@/components/ui/api";
import { LevelMark, ServiceName } from "@/components/ui/badges";
import { usePreference } from "@/components/ui/browser";
import { countOf, formatCount, formatPercent } from "@/components/ui/numbers";
import { Loaded } from "@/components/ui/states";
import { withFilter, printFilter, type Filter } from "@/lib/query/editor/filters";
import type { PatternCounts } from "@/lib/search/patterns/count";
import type { SearchState } from "../use-search-state";
import { NoResults } from "./no-results";
import { ResultsFrame } from "./results-frame";

function Template({ text }: { text: string }) {
  if (!text) return <span className="text-faint">(no message)</span>;
  return text.split(/(<[*a-z]+>|:id\b)/).map((piece, index) => (
    <span key={index} className={index % 2 ? "text-accent" : undefined}>
      {piece}
    </span>
  ));
}

function PatternTable({ result: { patterns, total, sampled }, state }: { result: PatternCounts; state: SearchState }) {
  const [wrap] = usePreference("search.wrap", false);
  // Filtering for a pattern would leave a list of one, so the view switches to its lines.
  const onFilter = (filter: Filter): void =>
    void state.set({
      f: withFilter(state.filters, filter).map(printFilter),
      view: filter.negated ? "patterns" : "events",
    });
  return (
    <div className="min-h-0 flex-1 overflow-y-auto">
      <table aria-label="Patterns" className="data-table table-fixed [&_td]:py-0.5">
        <thead className="sticky top-0 bg-surface">
          <tr>
            <th className="number w-22">Lines</th>
            <th className="number w-18 max-lg:hidden">Share</th>
            <th className="w-30 max-md:hidden">Trend</th>
            <th className="w-20 max-lg:hidden">Level</th>
            <th className="w-34 max-md:hidden">Service</th>
            <th>Pattern</th>
            <th className="w-18">Filter</th>
          </tr>
        </thead>
        <tbody>
          {patterns.map((pattern) => (
            <tr key={pattern.service + pattern.template}>
              <td className="number">
                {sampled < total && "≈"}
                {formatCount(pattern.count)}
              </td>
              <td className="number text-muted max-lg:hidden">{formatPercent(pattern.count / total)}</td>
              <td className="max-md:hidden">
                <Sparkline
                  label={`Trend: ${pattern.trend.join(", ")}`}
                  counts={pattern.trend}
                  level={pattern.level}
                  className="h-4 w-24"
                />
              </td>
              <td className="max-lg:hidden">
                <LevelMark level={pattern.level} />
              </td>
              <td className="text-xs max-md:hidden">
                <ServiceName name={pattern.service} />
              </td>
              <td>
                <button
                  type="button"
                  title={`For example: ${pattern.example.message.slice(0, 300)}`}
                  onClick={() => onFilter({ query: pattern.query })}
                  className={clsx(
                    "block w-full text-left font-mono text-xs leading-6 hover:underline",
                    wrap ? "wrap-anywhere" : "truncate",
                  )}
                >
                  <Template text={pattern.template} />
                </button>
              </td>
              <td>
                <div className="flex">
                  <FilterButtons query={pattern.query} subject="this pattern" onFilter={onFilter} />
                </div>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function Patterns({ state }: { state: SearchState }) {
  const query = useApi("/api/patterns", state.params);
  const summary = query.data && (
    <strong role="status" className="font-semibold">
      {countOf(query.data.patterns.length, "pattern")}{" "}
      <span className="font-normal text-muted">in {countOf(query.data.total, "line")}</span>
    </strong>
  );
  return (
    <ResultsFrame state={state} summary={summary}>
      <Loaded query={query} height={320}>
        {(result) =>
          result.total ? (
            <PatternTable result={result} state={state} />
          ) : (
            <NoResults state={state} warnings={result.warnings} />
          )
        }
      </Loaded>
    </ResultsFrame>
  );
}
