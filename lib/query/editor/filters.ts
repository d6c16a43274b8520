import { tryParseQuery } from "../syntax/parse";
import { allOfQueries, escapeTrailingBackslash } from "../syntax/print";

/** A query that stands beside the typed one, as a pill. */
export interface Filter {
  query: string;
  negated?: boolean;
  disabled?: boolean;
}

/** In a URL, `~` before a filter disables it, and then `!` negates it. */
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
