import type { LogEvent } from "@/lib/event/event";
import { listOf } from "@/lib/util/collections";
import { flatten } from "@/lib/event/flatten";
import { parseJsonObject } from "@/lib/util/json";
import { decodePercents, routeOf } from "@/lib/event/http";
import { FIELD_ALIASES } from "@/lib/event/field-aliases";
import { isOutcomeField } from "./field-categories";
import { MessageVariables, namesIn } from "./message-variables";

/** `embedded` marks a value that was found within a longer text, so that only a phrase search finds it. */
type Emit = (field: string, value: string, embedded?: boolean) => void;

const MAX_VALUE_LENGTH = 200;
const MAX_TEXT_LENGTH = 2000;
const MAX_FIELDS = 200;
const PAIR = /(?:^|[\s?&,;([{])([A-Za-z_][\w.-]{0,40})=("[^"]*"|'[^']*'|[^\s&,;)\]}]+(?:,[\w.:-]+(?![\w.:-]*=))*)/g;
const LIST = /^[\w.:-]+(?:(?:, ?| : )[\w.:-]+)+$/;
const QUANTITY = /^[\d.,]+(?:ms|s|us|ns|%|[kmg]i?b)$/i;
const CORE_ROLES = new Set(["service", "host", "user", "version"]);

/** Extracts every value of a line: its fields, and the values within JSON strings, `k=v` text, paths and messages. */
export class ValueExtractor {
  private readonly outcomeFields = new Map<string, boolean>();
  private readonly variables: MessageVariables;

  constructor(lines: LogEvent[]) {
    this.variables = new MessageVariables(lines.filter((line) => !line.kind));
  }

  private isOutcome(field: string): boolean {
    if (!this.outcomeFields.has(field)) this.outcomeFields.set(field, isOutcomeField(field));
    return this.outcomeFields.get(field)!;
  }

  private readPairs(prefix: string, text: string, emit: Emit): void {
    if (!text.includes("=")) return;
    for (const [, key, value] of text.slice(0, MAX_TEXT_LENGTH).matchAll(PAIR)) {
      this.readValue(prefix + key, decodePercents(value!.replace(/^["']|["']$/g, "")), true, emit);
    }
  }

  private readWord(field: string, value: string, embedded: boolean, emit: Emit): void {
    const isPathWithIds = value.startsWith("/") && routeOf(value) !== value;
    if (value.length > MAX_VALUE_LENGTH || isPathWithIds || value.includes("redacted") || QUANTITY.test(value)) return;
    emit(field, value, embedded);
  }

  private readValue(field: string, value: string, embedded: boolean, emit: Emit): void {
    if (!value || value === "-" || value.length > MAX_TEXT_LENGTH || this.isOutcome(field)) return;
    const object = !embedded && value.startsWith("{") ? parseJsonObject(value) : undefined;
    if (object) {
      for (const [key, held] of Object.entries(flatten(object))) {
        for (const item of listOf(held)) this.readValue(`${field}.${key}`, String(item), true, emit);
      }
    } else if (!embedded && /^[\w.-]+=/.test(value)) this.readPairs(`${field}.`, value, emit);
    else if (LIST.test(value)) for (const item of value.split(/, ?| : /)) this.readWord(field, item, true, emit);
    else this.readWord(field, value, embedded, emit);
  }

  private readFields({ fields, service, host, user, version, span }: LogEvent, emit: Emit): void {
    let peer = span?.peer;
    for (const name of Object.keys(fields).slice(0, MAX_FIELDS)) {
      // An own field that only repeats a core field is skipped, since the core field's name works on every source.
      const isCore = CORE_ROLES.has(FIELD_ALIASES.get(name)?.role ?? "");
      if (isCore && [service, host, user, version].includes(String(fields[name]))) continue;
      if (fields[name] === peer) peer = undefined;
      for (const value of listOf(fields[name])) this.readValue(name, String(value), false, emit);
    }
    if (peer) emit("peer", peer, true);
  }

  private readPath(path: string, route: string, emit: Emit): void {
    const [bare = "", query = ""] = path.split("?");
    const ids = bare.split("/").filter((segment) => !route.includes(segment));
    for (const id of ids) this.readWord("path", id, true, emit);
    this.readPairs("query.", query, emit);
  }

  read(line: LogEvent, emit: Emit): void {
    const { host, user, version, http, kind, message, error } = line;
    const { method, route, path } = http ?? {};
    this.readFields(line, emit);
    for (const [field, value] of Object.entries({ host, user, version, method, route })) if (value) emit(field, value);
    if (kind === "request") emit("source", line.source);
    if (kind && path && route) this.readPath(path, route, emit);
    if (!path || !message.includes(path)) this.readPairs("", message, emit);
    for (const [field, value] of this.variables.valuesOf(line)) {
      if (field === "message" || !this.isOutcome(field)) this.readWord(field, value, true, emit);
    }
    for (const name of namesIn(error?.message ?? "")) emit("error.message", name, true);
  }
}
