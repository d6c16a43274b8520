// The indices that Spoor writes. The mapping is closed, so no line can grow it or be refused by it.
import { CORE_FIELDS, CORE_NAMES, type CoreField, type TextField } from "@/lib/event/core-fields";
import { Problem } from "@/lib/util/problem";

/** Rises when documents written before would be read or searched wrongly. */
export const INDEX_FORMAT = 2;

export const DAY_MS = 86_400_000;

/** Longer values are not indexed whole. `PATHS.long` names their fields, and such documents are read to be judged. */
export const MAX_KEYWORD_LENGTH = 512;

/** An id is the document's `_id`, which needs no mapping. */
export const KEYWORD_FIELDS = CORE_NAMES.filter((field) => CORE_FIELDS[field].type === "keyword" && field !== "id");

export const NUMBER_PATHS = {
  time: { path: CORE_FIELDS.time.path, mapped: "date" },
  status: { path: CORE_FIELDS.status.path, mapped: "long" },
  durationMs: { path: CORE_FIELDS.durationMs.path, mapped: "double" },
} satisfies Partial<Record<CoreField, object>>;

/** Text is cut into words before it is sent, so that a phrase matches the same lines as on any other store. */
export const WORD_PATHS = {
  message: "spoor.search.message",
  "error.message": "spoor.search.error_message",
  "error.stack": "spoor.search.error_stack",
} satisfies Record<TextField, string>;

export const PATHS = {
  words: "spoor.search.words",
  /** `name␟value` for each of the line's own fields. */
  pairs: "spoor.search.pairs",
  /** `name␟value` for each that is a number, spelled so that it sorts as one. */
  numbers: "spoor.search.numbers",
  /** `type␟name` of each. */
  names: "spoor.search.names",
  long: "spoor.search.long",
  /** Mapped since format 2, so only documents in such indices are found to have it. */
  indexFormat: "spoor.index_format",
  sequence: "event.sequence",
  ingested: "event.ingested",
};

export const foldedOf = (path: string): string => `${path}.folded`;
export const eventsPattern = (prefix: string): string => `${prefix}-events-*`;
export const indexOfDay = (prefix: string, time: number): string =>
  `${prefix}-events-${new Date(time).toISOString().slice(0, 10).replaceAll("-", ".")}`;

/** The start of the day that an index of Spoor's holds; undefined for any other index. */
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

export function templateOf(prefix: string): object {
  const plain = { type: "keyword", ignore_above: MAX_KEYWORD_LENGTH * 2 + 1 };
  const keyword = { ...plain, fields: { folded: { ...plain, normalizer: "lowercase", doc_values: false } } };
  const text = { type: "text", norms: false };
  const each = (paths: string[], mapping: object): object => Object.fromEntries(paths.map((path) => [path, mapping]));
  const _meta = { spoor: { format: INDEX_FORMAT } };
  const properties = {
    ...each([...KEYWORD_FIELDS.map((field) => CORE_FIELDS[field].path), PATHS.pairs, PATHS.names], keyword),
    ...each([PATHS.numbers, PATHS.long], { ...plain, doc_values: false }),
    ...each(["message", PATHS.words, ...Object.values(WORD_PATHS)], text),
    ...each([PATHS.sequence, PATHS.indexFormat, "event.duration"], { type: "long" }),
    ...Object.fromEntries(Object.values(NUMBER_PATHS).map(({ path, mapped }) => [path, { type: mapped }])),
    [PATHS.ingested]: { type: "date" },
    "spoor.event": { type: "object", enabled: false },
  };
  return {
    index_patterns: [eventsPattern(prefix)],
    // Above the built-in templates, and different for a prefix that begins with another.
    priority: 500 + prefix.length,
    _meta,
    template: {
      settings: { auto_expand_replicas: "0-1", codec: "best_compression" },
      mappings: { _meta, dynamic: false, _source: { excludes: ["spoor.search"] }, properties },
    },
  };
}
