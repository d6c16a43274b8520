import { LEVELS } from "./levels";

/** The part that a line plays in a request. Only `request` lines count in RED figures. */
const EVENT_KINDS = ["request", "request-start", "call", "call-start"] as const;
export type EventKind = (typeof EVENT_KINDS)[number];

/** The objects inside an event that hold core fields, such as `event.http`. */
export type FieldGroup = "http" | "error" | "span";

export interface CoreFieldRow {
  type: "keyword" | "text" | "number";
  /** Where Spoor's own indices keep the field: its Elastic Common Schema (ECS) name, if it has one. */
  path: string;
  /** What the field holds, for the OpenAPI document. */
  about: string;
  /** The object of the event that holds the field, under the last part of its name. The event itself if left out. */
  within?: FieldGroup;
  /** The only values that the field may have. */
  values?: readonly string[];
  /** An event also keeps an own field of this name, and a query finds either. */
  alsoOwn?: boolean;
  /**
   * The source fields that the value is copied from, separated by spaces, most trusted first. With these, the normaliser
   * fills the field and detection finds it in existing indices. Without them, both need code for it.
   */
  aliases?: string;
  /** Loggers pad the value with spaces, which are trimmed off. */
  padded?: boolean;
}

/**
 * The fields that mean the same on every source. `LogEvent`, the API's event schema, the embedded store's columns, the
 * mapping of Spoor's own indices and the field names in queries all follow from this table.
 */
// prettier-ignore
const TABLE = {
  id: { type: "keyword", path: "_id", about: "The event's id in its store" },
  time: { type: "number", path: "@timestamp", about: "When the line was logged" },
  level: { type: "keyword", path: "log.level", values: LEVELS, about: "The severity" },
  service: { type: "keyword", path: "service.name", about: "The service that logged the line" },
  host: { type: "keyword", path: "host.name", about: "The instance of the service: its machine or pod" },
  message: { type: "text", path: "message", about: "The text, without the header and the stack" },
  traceId: { type: "keyword", path: "trace.id", about: "The line's request id, or else its tracing id" },
  otherId: { type: "keyword", path: "spoor.other_id", about: "The second id of a line that has both kinds" },
  correlationId: { type: "keyword", path: "spoor.correlation_id", about: "An id that related requests share",
    aliases: "correlationId correlation_id correlationID x-correlation-id" },
  spanId: { type: "keyword", path: "span.id", within: "span", alsoOwn: true, about: "The tracer's span id" },
  pid: { type: "keyword", path: "process.pid", within: "span", alsoOwn: true, about: "The process id",
    aliases: "pid process.pid process_id processId" },
  thread: { type: "keyword", path: "process.thread.name", within: "span", alsoOwn: true, about: "The thread's name",
    aliases: "thread thread_name threadName process.thread.name thread.name", padded: true },
  user: { type: "keyword", path: "user.id", about: "The user who made the request",
    aliases: "user.id userId user_id uid reqUid cookie_uid user.name req.headers.x-user-id request.headers.x-user-id remote_user user" },
  version: { type: "keyword", path: "service.version", about: "The version of the service",
    aliases: "service.version version app_version appVersion release" },
  kind: { type: "keyword", path: "spoor.kind", values: EVENT_KINDS, about: "The line's part in a request" },
  method: { type: "keyword", path: "http.request.method", within: "http", about: "The HTTP method" },
  path: { type: "keyword", path: "url.original", within: "http", about: "The URL as it was logged" },
  route: { type: "keyword", path: "http.route", within: "http", about: "The path without ids, such as /orders/:id" },
  status: { type: "number", path: "http.response.status_code", within: "http", about: "The HTTP status" },
  durationMs: { type: "number", path: "spoor.duration_ms", about: "How long the request or call took" },
  "error.type": { type: "keyword", path: "error.type", within: "error", about: "The exception's class or name" },
  "error.message": { type: "text", path: "error.message", within: "error", about: "The exception's message" },
  "error.stack": { type: "text", path: "error.stack_trace", within: "error", about: "The stack trace" },
  "error.hash": { type: "keyword", path: "error.id", within: "error", about: "The id of the error's group" },
  format: { type: "keyword", path: "spoor.format", about: "The format that the line was parsed as" },
  source: { type: "keyword", path: "log.file.path", about: "The file or index that the line came from" },
} as const satisfies Record<string, CoreFieldRow>;

type Table = typeof TABLE;
export type CoreField = keyof Table;
export type TextField = { [Name in CoreField]: Table[Name]["type"] extends "text" ? Name : never }[CoreField];
type CopiedField = { [Name in CoreField]: Table[Name] extends { aliases: string } ? Name : never }[CoreField];

export const CORE_FIELDS: Record<CoreField, CoreFieldRow> = TABLE;
export const CORE_NAMES = Object.keys(TABLE) as CoreField[];
/** The core fields that are copied from a source field, with no logic of their own. */
export const COPIED_FIELDS = CORE_NAMES.filter((name): name is CopiedField => "aliases" in TABLE[name]);

/** A core field's key in the object that holds it: `stack` for `error.stack`. */
export const keyOfCoreField = (name: CoreField): string => name.slice(name.indexOf(".") + 1);

type KeyOf<Name> = Name extends `${string}.${infer Key}` ? Key : Name;
type GroupOf<Row> = Row extends { within: infer Group } ? Group : undefined;
type ValueOf<Row> = Row extends { values: readonly (infer Value)[] }
  ? Value
  : Row extends { type: "number" }
    ? number
    : string;

/** The core fields that one object of an event holds. With no `Group`, those of the event itself. */
export type CoreValues<Group extends FieldGroup | undefined = undefined> = {
  -readonly [Name in CoreField as GroupOf<Table[Name]> extends Group ? KeyOf<Name> : never]?: ValueOf<Table[Name]>;
};
