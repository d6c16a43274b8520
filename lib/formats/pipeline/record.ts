import { REDACTED_FIELD, type NewEvent } from "@/lib/event/event";
import { TOO_DEEP } from "@/lib/event/flatten";
import type { Redactor } from "@/lib/event/redaction/redactor";
import { namesZone, parseTime } from "@/lib/time/parse";
import { normaliseDocument, type DocumentRules } from "../wrappers/document";
import { bareStack, appendLines, plain, parseLine, type ParsedLine } from "../registry";
import { json } from "../json/json";
import { normalise, type Normalised } from "../normalise/normalise";
import type { Wrapper } from "../wrappers/unwrap";

export interface ParseRules extends DocumentRules {
  /** Absent when redaction is off. */
  redactor?: Redactor;
}

type ServiceOf = (program?: string) => string;

const QUARTER_HOUR_MS = 900_000;
const TOMCAT_UNIT_WARNING =
  "has a %D with no begin and end, which was read as milliseconds. For Tomcat 10 or later, set durationUnit: us under files in spoor.yaml";
const DEPTH_WARNING =
  "nests JSON more than 20 levels deep. What lies deeper was not read, and is only in the original line";

const isTooDeep = (value: unknown): boolean => (Array.isArray(value) ? value[0] : value) === TOO_DEEP;

/** A container's zone is seldom this machine's. The runtime's own time, which names its zone, shows the difference. */
function correctZone(time: number | undefined, written: unknown, stamped: unknown): number | undefined {
  if (time === undefined || typeof stamped !== "string" || typeof written !== "string") return time;
  if (namesZone(written) || !namesZone(stamped)) return time;
  const difference = time - (parseTime(stamped, "utc") ?? time);
  const offset = Math.round(difference / QUARTER_HOUR_MS) * QUARTER_HOUR_MS;
  return Math.abs(offset) <= 26 * 4 * QUARTER_HOUR_MS && Math.abs(difference - offset) < 60_000 ? time - offset : time;
}

/** One record: a first line, and any that continue it. Secrets are taken out before it is read. */
export class LogRecord {
  readonly reading: ParsedLine;
  readonly lines: string[];
  size: number;
  private readonly head: string;
  private readonly found = new Set<string>();

  constructor(
    line: string,
    private readonly rules: ParseRules,
    readonly wrapper?: Wrapper,
    private readonly keep?: string,
  ) {
    // A wrapper may hold a whole stack in one line of the file.
    const end = wrapper ? line.indexOf("\n") : -1;
    this.lines = end < 0 ? [line] : [line.slice(0, end), line.slice(end + 1)];
    this.size = line.length;
    this.head = this.redact(this.lines[0]!);
    this.reading = parseLine(this.head.trim(), rules.formats) ?? { format: plain, fields: { msg: this.head } };
  }

  add(line: string): void {
    this.lines.push(line);
    this.size += line.length;
  }

  /** Call once, when no more lines will come. */
  finish(serviceOf: ServiceOf): Normalised & { raw: string; redacted: string[] } {
    const { reading, rules } = this;
    let raw = this.head;
    if (this.lines.length > 1) {
      const rest = this.redact(this.lines.slice(1).join("\n"));
      appendLines(reading, rest);
      raw += `\n${rest}`;
    }
    raw = rules.redactor?.namedFields(reading.fields, raw.trim(), this.found) ?? raw.trim();
    const envelope = this.wrapper && { ...this.wrapper.fields };
    for (const name in envelope)
      envelope[name] = rules.redactor?.value(name, String(envelope[name]), this.found) ?? envelope[name]!;
    const { body, time, roles, exchange } =
      reading.format === json
        ? normaliseDocument(reading.fields, rules, serviceOf, envelope)
        : normalise(reading, rules, () => serviceOf(reading.format.program), envelope);
    if (body.traceId === "[redacted card]" && !this.keep) return this.keepingId(serviceOf);
    if (reading.format === plain) body.format = this.wrapper?.name ?? (body.error?.stack ? bareStack : plain).name;
    if (exchange.unitAssumed && exchange.durationField === "time_taken")
      rules.warn?.("guessed_unit", TOMCAT_UNIT_WARNING);
    if (reading.format === json && Object.values(reading.fields).some(isTooDeep))
      rules.warn?.("too_deep", DEPTH_WARNING);
    return {
      body,
      time: correctZone(time, roles.time?.value, envelope?.time),
      roles,
      exchange,
      raw,
      redacted: [...this.found],
    };
  }

  /** A request id in a column of its own can look just like a card number. */
  private keepingId(serviceOf: ServiceOf): ReturnType<LogRecord["finish"]> {
    const read = (rules: ParseRules, keep?: string): ReturnType<LogRecord["finish"]> => {
      const record = new LogRecord(this.lines[0]!, rules, this.wrapper, keep);
      for (const line of this.lines.slice(1)) record.add(line);
      return record.finish(serviceOf);
    };
    return read(this.rules, read({ ...this.rules, redactor: undefined }, "-").body.traceId);
  }

  private redact(text: string): string {
    return this.rules.redactor?.text(text, this.found, this.keep) ?? text;
  }
}

type Identity = Pick<NewEvent, "id" | "time" | "source" | "stream" | "position">;

export function eventOf({ body, raw, redacted }: ReturnType<LogRecord["finish"]>, identity: Identity): NewEvent {
  const event: NewEvent = {
    id: identity.id,
    time: identity.time,
    level: body.level,
    service: body.service,
    host: body.host,
    message: body.message,
    traceId: body.traceId,
    otherId: body.otherId,
    correlationId: body.correlationId,
    user: body.user,
    version: body.version,
    kind: body.kind,
    http: body.http,
    durationMs: body.durationMs,
    error: body.error,
    span: body.span,
    fields: body.fields,
    format: body.format,
    raw,
    source: identity.source,
    stream: identity.stream,
    position: identity.position,
  };
  if (redacted.length) event.fields[REDACTED_FIELD] = redacted;
  return event;
}
