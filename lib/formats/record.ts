import type { Fields, NewEvent } from "@/lib/event/event";
import { REDACTED_FIELD, type Redactor } from "@/lib/event/redact";
import { searchWords } from "@/lib/event/words";
import { normaliseDocument, type DocumentRules } from "./document";
import { continueReading, plain, readLine, type Reading } from "./formats";
import { json } from "./json";
import { normalise, type Normalised } from "./normalise/normalise";

export interface RecordRules extends DocumentRules {
  /** Absent when redaction is off. */
  redactor?: Redactor;
}

type ServiceOf = (program?: string) => string;

/** One record: a first line, and any that continue it. Secrets are taken out before it is read. */
export class LogRecord {
  readonly reading: Reading;
  readonly lines: string[];
  size: number;
  private readonly head: string;
  private readonly found = new Set<string>();

  constructor(
    line: string,
    private readonly rules: RecordRules,
    private readonly envelope?: Fields,
    private readonly keep?: string,
  ) {
    this.lines = [line];
    this.size = line.length;
    this.head = this.redact(line);
    this.reading = readLine(this.head.trim(), rules.formats) ?? { format: plain, fields: { msg: this.head } };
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
      continueReading(reading, rest);
      raw += `\n${rest}`;
    }
    raw = rules.redactor?.namedFields(reading.fields, raw.trim(), this.found) ?? raw.trim();
    const { body, time, facts, exchange } =
      reading.format === json
        ? normaliseDocument(reading.fields, rules, serviceOf, this.envelope)
        : normalise(reading, rules, () => serviceOf(reading.format.program), this.envelope);
    if (body.traceId === "[redacted card]" && !this.keep) return this.keepingId(serviceOf);
    return { body, time, facts, exchange, raw, redacted: [...this.found] };
  }

  /** A request id in a column of its own can look just like a card number. */
  private keepingId(serviceOf: ServiceOf): ReturnType<LogRecord["finish"]> {
    const read = (rules: RecordRules, keep?: string): ReturnType<LogRecord["finish"]> => {
      const record = new LogRecord(this.lines[0]!, rules, this.envelope, keep);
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
    words: "",
  };
  event.words = searchWords(event);
  if (redacted.length) event.fields[REDACTED_FIELD] = redacted;
  return event;
}
