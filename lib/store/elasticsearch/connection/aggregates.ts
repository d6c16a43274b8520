// The client types each aggregation in a response as a union of all kinds. These narrow it to the kind that was requested.
import type { estypes } from "@elastic/elasticsearch";

export type Aggregate = estypes.AggregationsAggregate | undefined;
/** A bucket of any aggregation: its `doc_count`, its `key` if it has one, and its sub-aggregations by name. */
export type Bucket = estypes.AggregationsStringTermsBucket;

const narrower =
  <Kind extends Aggregate>(key: keyof Kind & string) =>
  (aggregate: Aggregate): Kind | undefined => {
    const isKind = (value: Aggregate): value is Kind => value !== undefined && key in value;
    return isKind(aggregate) ? aggregate : undefined;
  };

export const asStats = narrower<estypes.AggregationsStatsAggregate>("count");
export const asCardinality = narrower<estypes.AggregationsCardinalityAggregate>("value");
const asPercentiles = narrower<estypes.AggregationsTDigestPercentilesAggregate>("values");
export const asTopHits = narrower<estypes.AggregationsTopHitsAggregate>("hits");
export const asTerms = narrower<estypes.AggregationsStringTermsAggregate>("buckets");
export const asFilter = narrower<Bucket>("doc_count");

/** The buckets of a terms, range or histogram aggregation. */
export const bucketsOf = (aggregate: Aggregate): Bucket[] => Object.values(asTerms(aggregate)?.buckets ?? []);

/** The results of a percentiles aggregation that has `keyed: false`. */
export function percentilesOf(aggregate: Aggregate): estypes.AggregationsArrayPercentilesItem[] {
  const values = asPercentiles(aggregate)?.values;
  return Array.isArray(values) ? values : [];
}
