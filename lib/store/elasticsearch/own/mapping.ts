// The mapping of the indices that Spoor writes. It is not dynamic, so no line can grow it or be rejected by it.
import type { estypes } from "@elastic/elasticsearch";
import { CORE_FIELDS, CORE_NAMES, type CoreField } from "@/lib/event/core-fields";
import { Problem } from "@/lib/util/problem";

/** Raise this when older documents would be parsed or searched wrongly. Adding a core field does not call for that. */
export const INDEX_FORMAT = 2;

/** The core fields that every index of format 2 maps. This list never changes. */
const FIELDS_OF_FORMAT_2 =
  `id time level service host message traceId otherId correlationId spanId pid thread user version
  kind method path route status durationMs error.type error.message error.stack error.hash format source`.split(/\s+/);

/** Newer core fields. An index that was created before one of them existed does not map it. */
export const ADDED_FIELDS = CORE_NAMES.filter((field) => !FIELDS_OF_FORMAT_2.includes(field));

/** A longer value may not be indexed, so `PATHS.unindexed` lists its field. */
export const MAX_KEYWORD_LENGTH = 512;

export const PATHS = {
  /** The words that a search with no field looks in. */
  words: "spoor.search.words",
  /** A term `name␟value` for each value of the line's own fields. */
  pairs: "spoor.search.pairs",
  /** The same for each numeric value, encoded so that the terms sort as the numbers do. */
  numbers: "spoor.search.numbers",
  /** A term `type␟name` for each own field. */
  names: "spoor.search.names",
  /** The fields whose values may be missing from the index, so that Spoor has to parse the document to know them. */
  unindexed: "spoor.search.long",
  /** Indices of format 1 do not map this, so an `exists` query on it tells them apart. */
  indexFormat: "spoor.index_format",
  sequence: "event.sequence",
  ingested: "event.ingested",
};

export const foldedOf = (path: string): string => `${path}.folded`;
export const numberTypeOf = (field: CoreField): "date" | "long" | "double" =>
  field === "time" ? "date" : field === "status" ? "long" : "double";
/** Spoor splits text into words itself and indexes those, so that a phrase matches the same lines as on the embedded store. */
export const wordsKeyOf = (field: CoreField): string => field.replaceAll(".", "_");
export const wordsPathOf = (field: CoreField): string => `spoor.search.${wordsKeyOf(field)}`;

export const eventsPattern = (prefix: string): string => `${prefix}-events-*`;
export const indexOfDay = (prefix: string, time: number): string =>
  `${prefix}-events-${new Date(time).toISOString().slice(0, 10).replaceAll("-", ".")}`;

/** The start of the day that one of Spoor's own indices holds, or undefined for any other index. */
export function dayOfIndex(prefix: string, index: string): number | undefined {
  const day = Date.parse(`${index.slice(-10).replaceAll(".", "-")}T00:00:00Z`);
  return !Number.isNaN(day) && indexOfDay(prefix, day) === index ? day : undefined;
}

export function checkFormat(name: string, format: number): void {
  if (format <= INDEX_FORMAT) return;
  throw new Problem(
    "newer_format",
    `${name} was written by a newer Spoor. Upgrade, or use another --index-prefix.`,
    409,
  );
}

// The limit leaves room for a `name␟value` term whose name and value both have the greatest length.
const EXACT = { type: "keyword", ignore_above: MAX_KEYWORD_LENGTH * 2 + 1 } as const;
const KEYWORD = { ...EXACT, fields: { folded: { ...EXACT, normalizer: "lowercase", doc_values: false } } };
const TEXT = { type: "text", norms: false } as const;

export function propertiesOf(fields: CoreField[]): Record<string, estypes.MappingProperty> {
  const properties: Record<string, estypes.MappingProperty> = {};
  for (const field of fields) {
    const { type, path } = CORE_FIELDS[field];
    if (type === "text") properties[wordsPathOf(field)] = TEXT;
    else if (type === "number") properties[path] = { type: numberTypeOf(field) };
    else if (path !== "_id") properties[path] = KEYWORD;
  }
  return properties;
}

export function templateOf(prefix: string): estypes.IndicesPutIndexTemplateRequest {
  const _meta = { spoor: { format: INDEX_FORMAT, addedFields: ADDED_FIELDS.length ? ADDED_FIELDS : undefined } };
  const properties: Record<string, estypes.MappingProperty> = {
    ...propertiesOf(CORE_NAMES),
    message: TEXT,
    [PATHS.words]: TEXT,
    [PATHS.pairs]: KEYWORD,
    [PATHS.names]: KEYWORD,
    [PATHS.numbers]: { ...EXACT, doc_values: false },
    [PATHS.unindexed]: { ...EXACT, doc_values: false },
    [PATHS.indexFormat]: { type: "long" },
    [PATHS.sequence]: { type: "long" },
    [PATHS.ingested]: { type: "date" },
    "event.duration": { type: "long" },
    "spoor.event": { type: "object", enabled: false },
  };
  return {
    name: `${prefix}-events`,
    index_patterns: [eventsPattern(prefix)],
    // This is above the built-in templates. Two prefixes whose patterns overlap differ in length, and so in priority.
    priority: 500 + prefix.length,
    _meta,
    template: {
      settings: { auto_expand_replicas: "0-1", codec: "best_compression" },
      mappings: { _meta, dynamic: false, _source: { excludes: ["spoor.search"] }, properties },
    },
  };
}
