import { hash } from "node:crypto";
import type { NewEvent } from "@/lib/event/event";
import { redactNamedFields, redactText } from "@/lib/event/redact";
import { searchWords } from "@/lib/event/words";
import { normaliseDocument, type DocumentRules } from "./document";
import { continueReading, plain, readLine, withoutColours, type Reading } from "./formats";
import { json } from "./json";
import { normalise, type EventBody } from "./normalise/normalise";
import { serviceOfPath } from "./service-name";

export interface SourceOptions extends DocumentRules {
  /** The file's path, or another name for where the lines come from. */
  source: string;
  /** The time of lines in a source that states none at all. */
  fallbackTime: () => number;
  redact: boolean;
}

interface OpenRecord extends Reading {
  position: number;
  /** The lines as they were written, which the id is made from. */
  original: string[];
  clean: string[];
  size: number;
}

const STACK_LINE = /^(?:\s+\S|Caused by:|\.\.\. \d+ |\}$)/;
const MAX_RECORD_LINES = 5000;
const MAX_RECORD_SIZE = 32 * 1024 * 1024;
const MAX_UNDATED = 1000;
const MAX_OPEN_REQUESTS = 10_000;

const digest = (text: string): string => hash("sha1", text, "base64url").slice(0, 20);

/**
 * Turns the lines of one source into events, joining each stack trace to its first line.
 * An id is a hash of the record and all before it: the file's name and the redaction rules play no part.
 */
export class SourceReader {
  private open: OpenRecord | undefined;
  private lineNumber = 0;
  private lastId = "";
  private stream = "";
  private lastTime: number | undefined;
  /** Events from above the first stated time, which they will take. */
  private undated: NewEvent[] = [];
  private ready: NewEvent[] = [];
  private readonly services = new Map<string | undefined, string>();
  private readonly openRequests = new Map<string, EventBody["http"]>();

  constructor(private readonly options: SourceOptions) {}

  push(line: string): void {
    this.lineNumber++;
    const original = withoutColours(line);
    const clean = this.options.redact ? redactText(original) : original;
    const blank = !/\S/.test(clean);
    const reading = blank ? undefined : readLine(clean.trim(), this.options.formats);
    if (this.open && this.continues(this.open, clean, blank, reading)) {
      this.open.original.push(original);
      this.open.clean.push(clean);
      this.open.size += clean.length;
    } else if (!blank) {
      this.close();
      const { format, fields } = reading ?? { format: plain, fields: { msg: clean } };
      this.open = {
        format,
        fields,
        position: this.lineNumber,
        original: [original],
        clean: [clean],
        size: clean.length,
      };
    }
  }

  /** The events finished so far. The last record stays open, since more of its lines may follow. */
  take(): NewEvent[] {
    return this.ready.splice(0);
  }

  /** Finishes the open record too: at the end of the source, or when it has gone quiet. */
  flush(): NewEvent[] {
    this.close();
    this.releaseUndated(this.options.fallbackTime());
    return this.take();
  }

  private continues(open: OpenRecord, line: string, blank: boolean, reading: Reading | undefined): boolean {
    if (open.clean.length >= MAX_RECORD_LINES || open.size >= MAX_RECORD_SIZE) return false;
    if (open.format === plain) return !reading && STACK_LINE.test(line);
    if (!open.format.multiline) return false;
    // An object dumped into a message has no time of its own.
    return blank || !reading || (reading.format === json && !/"(?:@?timestamp|time|ts|level)"/.test(line));
  }

  private readonly sourceService = (program?: string): string => {
    const service = this.services.get(program) ?? serviceOfPath(this.options.source, program);
    this.services.set(program, service);
    return service;
  };

  private close(): void {
    const record = this.open;
    if (!record) return;
    this.open = undefined;
    if (record.clean.length > 1) continueReading(record, record.clean.slice(1).join("\n"));
    let raw = record.clean.join("\n").trim();
    if (this.options.redact) raw = redactNamedFields(record.fields, raw);
    const { body, time } =
      record.format === json
        ? normaliseDocument(record.fields, this.options, this.sourceService)
        : normalise(record, this.options, () => this.sourceService(record.format.program));
    this.carryRequest(body);

    this.lastId = digest(this.lastId + record.original.join("\n").trim());
    this.stream ||= this.lastId;
    this.lastTime = time ?? this.lastTime;
    const place = { source: this.options.source, stream: this.stream, position: record.position };
    const event: NewEvent = Object.assign(body, place, { id: this.lastId, time: this.lastTime ?? 0, raw, words: "" });
    event.words = searchWords(event);
    if (this.lastTime === undefined) {
      if (this.undated.push(event) >= MAX_UNDATED) this.releaseUndated(this.options.fallbackTime());
    } else {
      this.releaseUndated(this.lastTime);
      this.ready.push(event);
    }
  }

  private releaseUndated(time: number): void {
    if (!this.undated.length) return;
    for (const event of this.undated.splice(0)) this.ready.push(Object.assign(event, { time }));
  }

  /** Fastify names the path only on a request's opening line. */
  private carryRequest(body: EventBody): void {
    if (!body.traceId) return;
    if (body.kind === "request-start") {
      if (this.openRequests.size >= MAX_OPEN_REQUESTS) this.openRequests.clear();
      this.openRequests.set(body.traceId, body.http);
    } else if (body.kind === "request") {
      if (!body.http?.path) body.http = { ...this.openRequests.get(body.traceId), ...body.http };
      this.openRequests.delete(body.traceId);
    }
  }
}
