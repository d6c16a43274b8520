// Builders of query DSL. They fold constants, so `=== NONE` tells that a query need not be sent.
import type { Bounds } from "@/lib/query/condition";

export type Query = Record<string, unknown>;

export const ALL: Query = { match_all: {} };
export const NONE: Query = { match_none: {} };

/** A cluster takes 65,536 values in one `terms` query. */
export const MAX_TERMS = 60_000;

type Clause = Query | false | undefined;
const distinct = (parts: Clause[], neutral: Query): Query[] => [
  ...new Set(parts.filter((part): part is Query => Boolean(part) && part !== neutral)),
];

export function and(...parts: Clause[]): Query {
  const filter = distinct(parts, ALL);
  if (filter.includes(NONE)) return NONE;
  return filter.length > 1 ? { bool: { filter } } : (filter[0] ?? ALL);
}

export function or(...parts: Clause[]): Query {
  const should = distinct(parts, NONE);
  if (should.includes(ALL)) return ALL;
  return should.length > 1 ? { bool: { should, minimum_should_match: 1 } } : (should[0] ?? NONE);
}

export function not(part: Query): Query {
  return part === ALL ? NONE : part === NONE ? ALL : { bool: { must_not: part } };
}

export const exists = (field: string): Query => ({ exists: { field } });
export const terms = (field: string, values: (string | number)[]): Query =>
  values.length ? { terms: { [field]: values } } : NONE;
export const inRange = (field: string, bounds: Partial<Record<keyof Bounds | "format", unknown>>): Query => ({
  range: { [field]: bounds },
});
export const matchPhrase = (field: string, text: string): Query => ({ match_phrase: { [field]: text } });
export const prefix = (field: string, text: string): Query => ({ prefix: { [field]: text } });

/**
 * About this share of all documents. The score is a hash of `_seq_no` and the shard, so it picks the same ones on
 * every replica and after a merge.
 */
export function randomShare(share: number): Query {
  if (share <= 0 || share >= 1) return share <= 0 ? NONE : ALL;
  return {
    function_score: { random_score: { seed: 1, field: "_seq_no" }, boost_mode: "replace", min_score: 1 - share },
  };
}

const escapeWildcard = (text: string): string => text.replace(/[\\*?]/g, "\\$&");
export const escapeRegexp = (text: string): string => text.replace(/[.?+*|{}[\]()"\\#@&<>~^$-]/g, "\\$&");

/** These parts with anything between them, in exactly this case. */
export const wildcard = (field: string, parts: string[]): Query => ({
  wildcard: { [field]: { value: parts.map(escapeWildcard).join("*") } },
});

function eitherCase(character: string): string {
  const [lower, upper] = [character.toLowerCase(), character.toUpperCase()];
  return lower !== upper && lower.length === upper.length ? `[${lower}${upper}]` : escapeRegexp(character);
}

/** As `wildcard`, in any case. A cluster's own `case_insensitive` knows only ASCII. */
export function wildcardAnyCase(field: string, parts: string[]): Query {
  if (parts.some((part) => /[\u0080-\uffff]/.test(part))) {
    return { regexp: { [field]: parts.map((part) => [...part].map(eitherCase).join("")).join(".*") } };
  }
  if (parts.length === 1) return { term: { [field]: { value: parts[0], case_insensitive: true } } };
  return { wildcard: { [field]: { value: parts.map(escapeWildcard).join("*"), case_insensitive: true } } };
}
