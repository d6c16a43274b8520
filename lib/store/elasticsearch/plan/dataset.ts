import type { LogEvent } from "@/lib/event/event";
import type { Field } from "@/lib/event/fields";
import type { Warning } from "@/lib/util/problem";
import type { Leaf } from "@/lib/query/condition";
import type { Hit, SearchTarget } from "../connection/searcher";
import type { Query } from "./dsl";

export interface NumericField {
  type: "number";
  path: string;
  /** What one of its units is worth in the event. */
  scale: number;
  /** The type in the mapping. */
  mapped: string;
}

/** How an index holds a value. */
export type IndexedField =
  | NumericField
  /** `folded` is a copy in lower case. */
  | { type: "keyword"; path: string; folded?: string }
  /** Under other names, such as level 50 for error. */
  | { type: "coded"; path: string; values: Map<string, string | number> }
  /** Among other fields' values, after this prefix. */
  | { type: "prefixed"; path: string; prefix: string }
  | { type: "constant"; value: string };

export interface BindingCase {
  when: Query;
  indexed: IndexedField;
}

/** Where the cluster finds one field of an event. A document that is in no case lacks the field. */
export interface Binding {
  /** No document is in two. They say nothing of documents that are `unsure`. */
  cases: BindingCase[];
  /** The documents that must be read to know. */
  unknown: Query;
}

/** What the cluster can tell of a condition: it holds for all in `sure`, and for none outside `may`. */
export interface Translation {
  definite: Query;
  possible: Query;
}

export interface TimeField extends NumericField {
  /** How far it may lie after a line's own time. Absent when it is that time. */
  lagMs?: { least: number; most: number };
}

/** Documents that are all searched and read in the same way. No document is in two datasets. */
export interface Dataset extends SearchTarget {
  /** Stays the same as indices come and go, so that cursors do. */
  id: string;
  /** Changes whenever documents would be read differently. */
  key: string;
  scope: Query;
  /** Every document has it. Absent when no time is indexed. */
  timeField?: TimeField;
  /** Numeric fields that order documents of one time. The last is unique within a shard. */
  tieBreakers: string[];
  arrival?: NumericField;
  bindingOf(field: Field): Binding;
  translate(leaf: Leaf): Translation;
  parse(hit: Hit): LogEvent;
  /** Makes a value from the index fit to show. */
  redact(text: string): string;
  /** What to tell whoever asks about one of these fields. */
  fieldWarnings: Partial<Record<Field, Warning[]>>;
}
