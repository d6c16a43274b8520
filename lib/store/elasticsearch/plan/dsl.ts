// Builders of Elasticsearch's query DSL. They simplify `ALL` and `NONE` away, so a query that is `=== NONE` need not be sent.
import type { estypes } from "@elastic/elasticsearch";

export type Query = estypes.QueryDslQueryContainer;

export const ALL: Query = { match_all: {} };
export const NONE: Query = { match_none: {} };

/** A cluster accepts at most 65,536 values in one `terms` query. */
export const MAX_TERMS = 60_000;

/** `false` and `undefined` are ignored, so a clause can be written as `condition && query`. */
type Clause = Query | false | undefined;
const distinct = (clauses: Clause[], neutral: Query): Query[] => [
  ...new Set(clauses.filter((clause): clause is Query => Boolean(clause) && clause !== neutral)),
];

export function and(...clauses: Clause[]): Query {
  const filter = distinct(clauses, ALL);
  if (filter.includes(NONE)) return NONE;
  return filter.length > 1 ? { bool: { filter } } : (filter[0] ?? ALL);
}

export function or(...clauses: Clause[]): Query {
  const should = distinct(clauses, NONE);
  if (should.includes(ALL)) return ALL;
  return should.length > 1 ? { bool: { should, minimum_should_match: 1 } } : (should[0] ?? NONE);
}

export function not(query: Query): Query {
  return query === ALL ? NONE : query === NONE ? ALL : { bool: { must_not: query } };
}

export const exists = (field: string): Query => ({ exists: { field } });
export const terms = (field: string, values: (string | number)[]): Query =>
  values.length ? { terms: { [field]: values } } : NONE;
export const inRange = (field: string, bounds: estypes.QueryDslRangeQuery): Query => ({ range: { [field]: bounds } });
export const matchPhrase = (field: string, text: string): Query => ({ match_phrase: { [field]: text } });
export const prefix = (field: string, text: string): Query => ({ prefix: { [field]: text } });

/** Scores each document from 0 to 1 by a hash of its shard and `_seq_no`, which is the same on replicas and after merges. */
export const RANDOM_SCORE: estypes.QueryDslFunctionScoreQuery = {
  functions: [{ random_score: { seed: 1, field: "_seq_no" } }],
  boost_mode: "replace",
};

/** Matches about this share of all documents, and the same ones every time. */
export function randomShare(share: number): Query {
  if (share <= 0 || share >= 1) return share <= 0 ? NONE : ALL;
  return { function_score: { ...RANDOM_SCORE, min_score: 1 - share } };
}

const wildcardPattern = (parts: string[]): string => parts.map((part) => part.replace(/[\\*?]/g, "\\$&")).join("*");
/** Escapes text for Lucene's regular expressions, which reserve more characters than JavaScript's. */
export const escapeRegexp = (text: string): string => text.replace(/[.?+*|{}[\]()"\\#@&<>~^$-]/g, "\\$&");

/** Matches these literal parts with anything between them. Case matters. */
export const wildcard = (field: string, parts: string[]): Query => ({
  wildcard: { [field]: { value: wildcardPattern(parts) } },
});

function eitherCase(character: string): string {
  const [lower, upper] = [character.toLowerCase(), character.toUpperCase()];
  return lower !== upper && lower.length === upper.length ? `[${lower}${upper}]` : escapeRegexp(character);
}

/** Like `wildcard`, but ignores case. `case_insensitive` covers only ASCII, so other text needs a regular expression. */
export function wildcardAnyCase(field: string, parts: string[]): Query {
  if (parts.some((part) => /[\u0080-\uffff]/.test(part))) {
    return { regexp: { [field]: parts.map((part) => [...part].map(eitherCase).join("")).join(".*") } };
  }
  if (parts.length === 1) return { term: { [field]: { value: parts[0], case_insensitive: true } } };
  return { wildcard: { [field]: { value: wildcardPattern(parts), case_insensitive: true } } };
}
