import { tryParseQuery } from "../syntax/parse";
import { allOfQueries, escapeTrailingBackslash } from "../syntax/print";

/** A filter pill: a query that applies together with the one in the query box. */
export interface Filter {
  query: string;
  negated?: boolean;
  disabled?: boolean;
}

/** Parses a filter as the URL holds it: its query, after `~` if it is disabled and then `!` if it is negated. */
export function parseFilter(text: string): Filter {
  const [, disabled, negated, query = ""] = /^(~)?(!)?(.*)$/s.exec(text)!;
  return { query, negated: Boolean(negated), disabled: Boolean(disabled) };
}

export function printFilter({ query, negated, disabled }: Filter): string {
  return `${disabled ? "~" : ""}${negated ? "!" : ""}${query}`;
}

/** Adds a filter, or changes the one with the same query. */
export function withFilter(filters: Filter[], filter: Filter): Filter[] {
  const index = filters.findIndex(({ query }) => query === filter.query);
  return index < 0 ? [...filters, filter] : filters.with(index, filter);
}

/** The enabled filters, as one query. */
export function queryOfFilters(filters: Filter[]): string {
  const negation = (query: string): string =>
    tryParseQuery(query)?.type === "match" ? `not ${query}` : `not (${escapeTrailingBackslash(query)})`;
  const enabled = filters.filter(({ query, disabled }) => query.trim() && !disabled);
  return allOfQueries(...enabled.map(({ query, negated }) => (negated ? negation(query) : query)));
}
