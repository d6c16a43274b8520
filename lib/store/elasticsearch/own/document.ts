import { compact } from "@/lib/util/collections";
import type { LogEvent, NewEvent } from "@/lib/event/event";
import { CORE_FIELDS, CORE_NAMES, type CoreField } from "@/lib/event/core-fields";
import { coreValueOf, hintsOf, withCoreValues } from "@/lib/event/fields";
import { searchWords, toWords } from "@/lib/event/words";
import type { Hit } from "../connection/searcher";
import { threadOfFormat1 } from "./format-1";
import { INDEX_FORMAT, KEYWORD_FIELDS, MAX_KEYWORD_LENGTH } from "./mapping";
import { indexFields } from "./pairs";

type Tree = { [key: string]: unknown };

const STEPS = new Map(CORE_NAMES.map((field) => [field, CORE_FIELDS[field].path.split(".")]));
const PLAIN_FIELDS = CORE_NAMES.filter((field) => field !== "id" && field !== "time");
const wordsOf = (text: string | undefined): string | undefined => (text ? toWords(text) : undefined);

function put(document: Tree, field: CoreField, value: unknown): void {
  const steps = STEPS.get(field)!;
  let holder = document;
  for (let i = 0; i < steps.length - 1; i++) holder = (holder[steps[i]!] ??= {}) as Tree;
  holder[steps.at(-1)!] = value;
}

const take = (document: Tree, field: CoreField): unknown =>
  STEPS.get(field)!.reduce<unknown>((holder, step) => (holder as Tree | undefined)?.[step], document);

/** An event as ECS. What ECS has no name for lies under `spoor`. */
export function toDocument(event: NewEvent): Tree {
  const { message, durationMs, error, fields, position } = event;
  const { long, ...terms } = indexFields(fields);
  for (const field of KEYWORD_FIELDS) {
    if (String(coreValueOf(event, field)).length > MAX_KEYWORD_LENGTH) long.push(field);
  }
  const document: Tree = {
    "@timestamp": new Date(event.time).toISOString(),
    spoor: {
      index_format: INDEX_FORMAT,
      event: {
        span: hintsOf(event, "other"),
        fields,
        position,
        error: error && { hashVersion: error.hashVersion, basis: error.basis },
      },
      search: {
        words: searchWords(event),
        message: wordsOf(message),
        error_message: wordsOf(error?.message),
        error_stack: wordsOf(error?.stack),
        ...terms,
        long,
      },
    },
  };
  for (const field of PLAIN_FIELDS) {
    const value = coreValueOf(event, field);
    if (value !== undefined) put(document, field, value);
  }
  const duration =
    durationMs === undefined ? undefined : Math.min(Number.MAX_SAFE_INTEGER, Math.round(durationMs * 1e6));
  // Last: see `endingOf`.
  document.event = { original: event.raw, duration };
  return document;
}

type Stored = {
  "@timestamp": string;
  spoor: { index_format?: number; event: Partial<LogEvent> };
  event: { original: string; sequence: number };
};

export function fromDocument(hit: Hit): LogEvent {
  const document = hit._source as Stored;
  const { spoor, event } = document;
  // Some servers drop an empty object when they cut fields out of a source.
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
