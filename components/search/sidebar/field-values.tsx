import { CircleMinus } from "lucide-react";
import { useState } from "react";
import { ON_HOVER } from "@/components/event/field-actions";
import { useApi } from "@/components/ui/api";
import { IconButton } from "@/components/ui/button";
import { formatCount, formatPercent } from "@/components/ui/numbers";
import { printEquals, printField } from "@/lib/query/syntax/print";
import type { FieldValues } from "@/lib/search/counts/fields";
import type { SearchState } from "../use-search-state";

const EXPANDED_LIMIT = 50;

export const fieldsParam = (names: string[]): string => names.map((name) => name.replaceAll(",", "%2C")).join(",");

/** One field's commonest values. Clicking a value filters for it. */
export function ValueList({ top, total, state }: { top: FieldValues; total: number; state: SearchState }) {
  const { field, present } = top;
  const [expanded, setExpanded] = useState(false);
  const more = useApi(
    "/api/fields/values",
    expanded && state.params && { ...state.params, fields: fieldsParam([field]), limit: EXPANDED_LIMIT },
  );
  const { values } = (expanded && more.data?.fields[0]) || top;
  const listed = top.values.reduce((sum, { count }) => sum + count, 0);
  if (!present) return <p className="pb-1.5 pl-6 text-xs text-faint">In none of these lines</p>;
  return (
    <div className="pr-1 pb-1.5 pl-4">
      <ul aria-label={`Values of ${field}`}>
        {values.map(({ value, count }) => {
          const query = printEquals(field, value);
          return (
            <li key={value} className="group flex items-center">
              <button
                type="button"
                title={`Filter for ${value.slice(0, 300)}: ${formatPercent(count / present)} of the lines with ${field}`}
                onClick={() => state.addFilter({ query })}
                className="relative flex h-6 min-w-0 flex-1 items-center gap-2 rounded px-2 text-xs hover:bg-raised"
              >
                <span
                  aria-hidden
                  className="absolute inset-y-0.5 left-0 rounded-sm bg-accent/8"
                  style={{ width: `${(count / present) * 100}%` }}
                />
                <span className="relative truncate font-mono">{value || "(empty)"}</span>{" "}
                <span className="relative ml-auto text-muted tabular-nums">{formatCount(count)}</span>
              </button>
              <IconButton
                small
                icon={CircleMinus}
                label={`Filter out ${value.slice(0, 100)}`}
                className={ON_HOVER}
                onClick={() => state.addFilter({ query, negated: true })}
              />
            </li>
          );
        })}
      </ul>
      <div className="flex pr-8 pl-2 text-2xs text-faint">
        {values.length > 0 && listed < present && (
          <button type="button" className="hover:text-ink" onClick={() => setExpanded(!expanded)}>
            {expanded ? "Fewer" : "More"}
          </button>
        )}
        {(present < total || !values.length) && (
          <button
            type="button"
            title={`Filter for the lines that have ${field}`}
            className="ml-auto hover:text-ink"
            onClick={() => state.addFilter({ query: `${printField(field)}:*` })}
          >
            in {formatPercent(present / total)} of lines
          </button>
        )}
      </div>
    </div>
  );
}
