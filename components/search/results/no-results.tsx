import { SearchX, TriangleAlert } from "lucide-react";
import { QueryText } from "@/components/query/query-text";
import { useInterpretation } from "@/components/query/use-suggestions";
import { formatSpan } from "@/components/time/format";
import { useApi } from "@/components/ui/api";
import { Button, LinkButton } from "@/components/ui/button";
import { countOf } from "@/components/ui/numbers";
import { Empty } from "@/components/ui/states";
import type { Warning } from "@/lib/util/problem";
import { caveatOf } from "../caveat";
import type { SearchState } from "../use-search-state";

/** Says which range was searched, and offers other times and similar queries that have matches. */
export function NoResults({ state, warnings }: { state: SearchState; warnings: Warning[] }) {
  const { q, query, filterQuery, range, set } = state;
  const hintParams = range.params && { ...range.params, q, filters: filterQuery };
  const { data } = useApi("/api/search/hints", hintParams, { fresh: true });
  const { extent, alternatives = [] } = data ?? {};
  const interpretation = useInterpretation(q, filterQuery);
  const partial = caveatOf(warnings) !== "";
  const nearby = [
    ...(interpretation ? [{ ...interpretation, verb: "Did you mean", text: interpretation.q }] : []),
    ...alternatives.map(({ term, replacement, ...rest }) => ({
      ...rest,
      verb: replacement ? "Try" : "Drop",
      text: replacement ?? term,
    })),
  ];
  const actions = (
    <>
      {extent && (
        <Button variant="primary" onClick={() => range.setRange(extent.from, extent.to)}>
          Go to the matches: {formatSpan(extent.from, extent.to, range.zone)}
        </Button>
      )}
      {filterQuery && <Button onClick={() => state.setFilters([])}>Clear the filters</Button>}
      {data && !extent && !query && <LinkButton href="/sources">See the sources</LinkButton>}
    </>
  );
  return (
    <div className="overflow-y-auto">
      <Empty
        icon={partial ? TriangleAlert : SearchX}
        title={partial ? "No lines match in the logs that could be searched" : "No lines match"}
        action={actions}
      >
        Searched: {range.label}.{data && !extent && !partial && " No lines match at any other time either."}
      </Empty>
      {nearby.length > 0 && (
        <ul aria-label="Nearby searches" className="mx-auto mb-6 max-w-2xl px-3">
          {nearby.map(({ verb, text, count, q: next }) => (
            <li key={verb + next} className="border-t last:border-b">
              <button
                type="button"
                onClick={() => set({ q: next })}
                className="flex w-full items-baseline gap-2 px-2 py-1.5 text-left hover:bg-raised"
              >
                <span className="shrink-0 text-muted">{verb}</span>
                <code className="min-w-0 text-xs wrap-anywhere">
                  <QueryText text={text} />
                </code>
                <span className="ml-auto shrink-0 text-xs text-muted">{countOf(count, "line")}</span>
              </button>
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}
