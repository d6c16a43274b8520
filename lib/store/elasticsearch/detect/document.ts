// Parses a document of an existing index, with the same normaliser as a line of a file.
import { REDACTED_FIELD, PLAIN_FORMAT, type Fields, type LogEvent } from "@/lib/event/event";
import { numberOf } from "@/lib/util/numbers";
import { flatten } from "@/lib/event/flatten";
import type { FieldSources } from "@/lib/formats/normalise/roles";
import type { Redactor } from "@/lib/event/redaction/redactor";
import { normaliseDocument, type DocumentRules, type NormalisedDocument } from "@/lib/formats/wrappers/document";
import { serviceOfIndex } from "@/lib/formats/origin/service-name";
import type { Hit } from "../connection/searcher";
import { eventIdOf } from "../read/search-after";

export interface FamilyRules extends DocumentRules {
  family: string;
  redactor?: Redactor;
  /** The field that holds the team's own hash of an error, which replaces Spoor's. */
  hashField?: string;
}

export interface ParsedDocument extends Pick<NormalisedDocument, "time" | "wrapped" | "pathField"> {
  hit: Hit;
  /** The fields of `_source`, flattened and not redacted. */
  stored: Fields;
  event: LogEvent;
  /** Empty unless the rules ask for it. */
  sources: FieldSources;
}

export const OFFSET_FIELDS = ["log.offset", "offset"];

function redactFields(fields: Fields, redactor: Redactor, found: Set<string>): Fields {
  const clean: Fields = {};
  for (const name in fields) {
    const stored = fields[name]!;
    clean[name] = Array.isArray(stored)
      ? stored.map((value) => redactor.value(name, value, found))
      : redactor.value(name, stored, found);
  }
  return clean;
}

/** The nanoseconds past the millisecond, which an event's time leaves out. */
const nanosOf = (time: unknown): number | undefined =>
  numberOf(/:\d\d\.\d{3}(\d{1,6})/.exec(String(time))?.[1]?.padEnd(6, "0"));

export function parseDocument(hit: Hit, rules: FamilyRules): ParsedDocument {
  const { family, redactor, hashField } = rules;
  const stored = flatten(hit._source ?? {});
  const found = new Set<string>();
  // Redaction comes first, as it does at ingest, so that routes and error groups come out the same.
  const fields = redactor ? redactFields(stored, redactor, found) : { ...stored };
  const normalised = normaliseDocument(fields, rules, (program) => serviceOfIndex(family, program));
  const { body, time, wrapped, roles, pathField, sources = {} } = normalised;
  let raw = wrapped?.line ?? JSON.stringify(hit._source ?? {});
  if (redactor && wrapped) raw = redactor.namedFields(body.fields, raw, found);
  else if (redactor && found.size) raw = redactor.namedFields({ ...stored }, redactor.text(raw));
  if (found.size) body.fields[REDACTED_FIELD] = [...found];
  if (pathField && !wrapped && !roles.level && !roles.status) body.format = PLAIN_FORMAT;
  if (body.error && hashField && body.fields[hashField]) body.error.hash = String(body.fields[hashField]);
  const offset = numberOf(stored[OFFSET_FIELDS[0]!] ?? stored[OFFSET_FIELDS[1]!]);
  const seqNo = numberOf(hit.sort?.at(-1)) ?? 0;
  const event: LogEvent = Object.assign(body, {
    id: eventIdOf(hit),
    time: time ?? NaN,
    raw,
    source: pathField ? String(fields[pathField]) : family,
    position: offset ?? seqNo,
    sequence: offset ?? nanosOf(roles.time?.value) ?? seqNo,
  });
  return { hit, stored, event, time, sources, wrapped, pathField };
}
