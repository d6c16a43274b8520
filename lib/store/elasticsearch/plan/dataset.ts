// How the adapter sees a group of documents: where the index has each field, and how conditions become query DSL.
import type { LogEvent } from "@/lib/event/event";
import type { Field } from "@/lib/event/fields";
import type { Leaf } from "@/lib/query/condition";
import type { Warning } from "@/lib/util/problem";
import type { Hit, SearchTarget } from "../connection/searcher";
import type { Query } from "./dsl";

export interface NumericField {
  type: "number";
  path: string;
  /** Multiplies an indexed value into the event's unit: 1000 for a duration that is indexed in seconds. */
  scale: number;
  /** The type in the mapping, such as `long` or `date`. */
  mapped: string;
}

/** Where and how an index holds the value of an event's field. */
export type IndexedField =
  | NumericField
  /** `folded` is the path of a lower-case copy. */
  | { type: "keyword"; path: string; folded?: string }
  /** The index holds codes, such as 50 for the level `error`. `values` maps each code to its value. */
  | { type: "coded"; path: string; values: Map<string, string | number> }
  /** Many fields share one path, and this field's terms begin with `prefix`. */
  | { type: "prefixed"; path: string; prefix: string }
  | { type: "constant"; value: string };

/** The documents that match `when` hold the value in `indexed`. */
export interface BindingCase {
  when: Query;
  indexed: IndexedField;
}

/** Where the cluster finds one field of an event. A document that matches no case, and is not `unknown`, lacks the field. */
export interface Binding {
  /** No document matches two cases. */
  cases: BindingCase[];
  /** The documents whose value the index cannot give, even if they match a case. Spoor has to fetch and parse them. */
  unknown: Query;
}

/**
 * A condition in query DSL. Every document in `definite` meets the condition, and none outside `possible` does. Spoor
 * decides those in between by parsing them. An exact translation has the same object in both.
 */
export interface Translation {
  definite: Query;
  possible: Query;
}

/** The indexed field by which a dataset is sorted and narrowed to a time range. */
export interface TimeField extends NumericField {
  /** How long after an event's own time this field may lie, as a shipping time does. Absent if it is the event's time. */
  lagMs?: { least: number; most: number };
}

/** Documents that are all searched and parsed in the same way. No document is in two datasets. */
export interface Dataset extends SearchTarget {
  /** Stays the same as indices come and go, so that cursors stay valid. */
  id: string;
  /** The cache key of parsed documents. It changes whenever they would be parsed differently. */
  key: string;
  /** Picks the dataset's documents out of its `targets`. */
  scope: Query;
  /** Every document of the dataset has this field. Absent if no time is indexed. */
  timeField?: TimeField;
  /** Numeric fields that order documents of equal time. The last is unique within a shard. */
  tieBreakers: string[];
  /** The field that best tells when a document reached the cluster. Live tail follows it. */
  arrival?: NumericField;
  bindingOf(field: Field): Binding;
  translate(leaf: Leaf): Translation;
  parse(hit: Hit): LogEvent;
  /** Removes secrets from a value that comes straight from the index, such as a bucket's key. */
  redact(text: string): string;
  /** Warnings for every read that uses one of these fields. */
  fieldWarnings: Partial<Record<Field, Warning[]>>;
}
