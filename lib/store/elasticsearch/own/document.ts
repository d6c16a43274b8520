// Converts between an event and its document in Spoor's own indices.
import { compact } from "@/lib/util/collections";
import type { LogEvent, NewEvent } from "@/lib/event/event";
import { CORE_FIELDS, CORE_NAMES, type CoreField } from "@/lib/event/core-fields";
import { coreValueOf, hintsOf, withCoreValues } from "@/lib/event/fields";
import { searchWords, toWords } from "@/lib/event/words";
import type { Hit } from "../connection/searcher";
import { threadOfFormat1 } from "./format-1";
import { ADDED_FIELDS, INDEX_FORMAT, MAX_KEYWORD_LENGTH, wordsKeyOf } from "./mapping";
import { indexFields } from "./pairs";

type Tree = { [key: string]: unknown };

const STEPS = new Map(CORE_NAMES.map((field) => [field, CORE_FIELDS[field].path.split(".")]));
const PLAIN_FIELDS = CORE_NAMES.filter((field) => field !== "id" && field !== "time");

function put(document: Tree, field: CoreField, value: unknown): void {
  const steps = STEPS.get(field)!;
  let parent = document;
  for (let i = 0; i < steps.length - 1; i++) parent = (parent[steps[i]!] ??= {}) as Tree;
  parent[steps.at(-1)!] = value;
}

const take = (document: Tree, field: CoreField): unknown =>
  STEPS.get(field)!.reduce<unknown>((parent, step) => (parent as Tree | undefined)?.[step], document);

/** The event under its ECS names. What ECS has no name for is under `spoor`. */
export function toDocument(event: NewEvent): Tree {
  const { durationMs, error, fields, position } = event;
  const terms = indexFields(fields);
  const search: Tree = { words: searchWords(event), ...terms };
  const hashing = error && { hashVersion: error.hashVersion, basis: error.basis };
  const rest = { span: hintsOf(event, "other"), fields, position, error: hashing };
  const document: Tree = {
    "@timestamp": new Date(event.time).toISOString(),
    spoor: { index_format: INDEX_FORMAT, event: rest, search },
  };
  for (const field of PLAIN_FIELDS) {
    const value = coreValueOf(event, field);
    if (value === undefined) continue;
    put(document, field, value);
    const { type } = CORE_FIELDS[field];
    if (type === "text" && value) search[wordsKeyOf(field)] = toWords(String(value));
    const tooLong = type === "keyword" && String(value).length > MAX_KEYWORD_LENGTH;
    if (tooLong || ADDED_FIELDS.includes(field)) terms.long.push(field);
  }
  const duration =
    durationMs === undefined ? undefined : Math.min(Number.MAX_SAFE_INTEGER, Math.round(durationMs * 1e6));
  // `event` must be the last key, because `DocumentEncoder` appends to it as text.
  const ecsEvent = Object.assign({ original: event.raw, duration }, document.event);
  delete document.event;
  return Object.assign(document, { event: ecsEvent });
}

type Stored = {
  "@timestamp": string;
  spoor: { index_format?: number; event: Partial<LogEvent> };
  event: { original: string; sequence: number };
};

export function fromDocument(hit: Hit): LogEvent {
  const document = hit._source as Stored;
  const { spoor, event } = document;
  // Some servers drop an empty object when they apply the `excludes` of `_source`.
  const { fields = {}, span, error, position } = spoor.event;
  const thread = spoor.index_format ? undefined : threadOfFormat1(fields);
  const rest = compact({
    id: hit._id,
    message: "",
    error: error && { ...error },
    span: compact({ ...span, thread }),
    fields,
    raw: event.original,
    position,
    sequence: event.sequence,
  })!;
  return withCoreValues(rest, (field) =>
    field === "time" ? Date.parse(document["@timestamp"]) : take(document, field),
  );
}
