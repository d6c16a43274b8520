import {
  parseAsArrayOf,
  parseAsBoolean,
  parseAsNativeArrayOf,
  parseAsString,
  parseAsStringLiteral,
  useQueryStates,
} from "nuqs";
import { useMemo } from "react";
import type { EventKey } from "@/components/event/use-event";
import { useTimeRange } from "@/components/time/use-time-range";
import { queryOfFilters, parseFilter, withFilter, printFilter, type Filter } from "@/lib/query/editor/filters";
import { queryErrorOf } from "@/lib/query/syntax/parse";
import { allOfQueries } from "@/lib/query/syntax/print";

export const DEFAULT_COLUMNS = ["time", "level", "service", "message"];
export const NEWEST_FIRST = "-time";

const URL_STATE = {
  q: parseAsString.withDefault(""),
  f: parseAsNativeArrayOf(parseAsString),
  columns: parseAsArrayOf(parseAsString).withDefault(DEFAULT_COLUMNS),
  sort: parseAsString.withDefault(NEWEST_FIRST),
  view: parseAsStringLiteral(["events", "patterns"]).withDefault("events"),
  live: parseAsBoolean.withDefault(false),
  /** The open event, as `epoch milliseconds.id`. */
  event: parseAsString,
};

function parseEventKey(text: string | null): EventKey | undefined {
  const [, time, id] = /^(\d{1,13})\.(.+)$/.exec(text ?? "") ?? [];
  return id ? { id, time: new Date(Number(time)).toISOString() } : undefined;
}

/** The search page's state, all of which is kept in its URL. */
export function useSearchState() {
  const [url, setUrl] = useQueryStates(URL_STATE, { history: "push" });
  const range = useTimeRange();
  const filters = useMemo(() => url.f.map(parseFilter), [url.f]);
  const filterQuery = useMemo(() => queryOfFilters(filters), [filters]);
  const valid = useMemo(() => !queryErrorOf(url.q), [url.q]);
  const query = allOfQueries(url.q, filterQuery);
  const named = [...new Set(url.columns.filter(Boolean))];
  const columns = named.length ? named : DEFAULT_COLUMNS;

  const setFilters = (next: Filter[]): void => void setUrl({ f: next.length ? next.map(printFilter) : null });
  const setColumns = (next: string[]): void => void setUrl({ columns: next }, { history: "replace" });
  /** A new column goes before the message, which takes the room that is left. */
  const withColumn = (name: string): string[] =>
    columns.toSpliced(columns.at(-1) === "message" ? -1 : Infinity, 0, name);

  return {
    q: url.q,
    sort: url.sort,
    view: url.view,
    // A range that has ended, as in a shared link, has no live tail.
    live: url.live && range.to === "now",
    open: parseEventKey(url.event),
    range,
    columns,
    filters,
    filterQuery,
    valid,
    /** The typed query and the filters together. */
    query,
    /** The parameters for API calls; false while the query is invalid or the range is not yet known. */
    params: valid && range.params && { ...range.params, q: query },
    set: setUrl,
    setFilters,
    setColumns,
    addFilter: (filter: Filter): void => setFilters(withFilter(filters, filter)),
    toggleColumn: (name: string): void =>
      setColumns(columns.includes(name) ? columns.filter((column) => column !== name) : withColumn(name)),
    openEvent: (event: EventKey | undefined): void =>
      void setUrl({ event: event ? `${Date.parse(event.time)}.${event.id}` : null }, { history: "replace" }),
  };
}

export type SearchState = ReturnType<typeof useSearchState>;
