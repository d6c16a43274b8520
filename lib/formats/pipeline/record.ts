import { REDACTED_FIELD, type NewEvent } from "@/lib/event/event";
import { TOO_DEEP } from "@/lib/event/flatten";
import type { Redactor } from "@/lib/event/redaction/redactor";
import { namesZone, parseTime } from "@/lib/time/parse";
import { HOUR_MS, MINUTE_MS, QUARTER_HOUR_MS } from "@/lib/time/units";
import type { ParsedLine } from "../format";
import { json } from "../json/json";
import type { EventBody } from "../normalise/normalise";
import { appendLines, bareStack, parseLine, plain } from "../registry";
import { normaliseLine, type DefaultService, type DocumentRules } from "../wrappers/document";
import type { Wrapper } from "../wrappers/unwrap";

export interface ParseRules extends DocumentRules {
  /** Absent when redaction is off. */
  redactor?: Redactor;
}

interface FinishedRecord {
  body: EventBody;
  time: number | undefined;
  raw: string;
}

const TOMCAT_UNIT_WARNING =
  "has a %D with no begin and end, which was read as milliseconds. For Tomcat 10 or later, set durationUnit: us under files in spoor.yaml";
const DEPTH_WARNING =
  "nests JSON more than 20 levels deep. What lies deeper was not read, and is only in the original line";

const isTooDeep = (value: unknown): boolean => (Array.isArray(value) ? value[0] : value) === TOO_DEEP;

/** Corrects a time that names no zone by the runtime's timestamp, since a container is seldom in our zone. */
function correctZone(time: number | undefined, written: unknown, stamped: unknown): number | undefined {
  if (time === undefined || typeof stamped !== "string" || typeof written !== "string") return time;
  if (namesZone(written) || !namesZone(stamped)) return time;
  const difference = time - (parseTime(stamped, "utc") ?? time);
  const offset = Math.round(difference / QUARTER_HOUR_MS) * QUARTER_HOUR_MS;
  return Math.abs(offset) <= 26 * HOUR_MS && Math.abs(difference - offset) < MINUTE_MS ? time - offset : time;
}

/** The lines of one event: a first line, and any that continue it. Secrets are redacted before it is parsed. */
export class LogRecord {
  readonly parsed: ParsedLine;
  readonly lines: string[];
  size: number;
  private readonly head: string;
  private readonly redactedKinds = new Set<string>();

  constructor(
    line: string,
    private readonly rules: ParseRules,
    readonly wrapper?: Wrapper,
    /** An id that redaction must leave alone. */
    private readonly keep?: string,
  ) {
    // A wrapper may hold a whole stack in one line of the file.
    const end = wrapper ? line.indexOf("\n") : -1;
    this.lines = end < 0 ? [line] : [line.slice(0, end), line.slice(end + 1)];
    this.size = line.length;
    this.head = this.redact(this.lines[0]!);
    this.parsed = parseLine(this.head.trim(), rules.formats) ?? { format: plain, fields: { msg: this.head } };
  }

  add(line: string): void {
    this.lines.push(line);
    this.size += line.length;
  }

  /** Call once, when no more lines will come. */
  finish(serviceOf: DefaultService): FinishedRecord {
    const { parsed, rules } = this;
    let raw = this.head;
    if (this.lines.length > 1) {
      const rest = this.redact(this.lines.slice(1).join("\n"));
      appendLines(parsed, rest);
      raw += `\n${rest}`;
    }
    raw = rules.redactor?.namedFields(parsed.fields, raw.trim(), this.redactedKinds) ?? raw.trim();
    const envelope = this.wrapper && { ...this.wrapper.fields };
    for (const name in envelope)
      envelope[name] = rules.redactor?.value(name, String(envelope[name]), this.redactedKinds) ?? envelope[name]!;
    const { body, time, roles, exchange } = normaliseLine(parsed, rules, serviceOf, envelope);
    if (body.traceId === "[redacted card]" && !this.keep) return this.finishKeepingId(serviceOf);
    if (parsed.format === plain) body.format = this.wrapper?.name ?? (body.error?.stack ? bareStack : plain).name;
    const duration = exchange.durationSource;
    if (duration?.unitAssumed && duration.name === "time_taken") rules.warn?.("guessed_unit", TOMCAT_UNIT_WARNING);
    if (parsed.format === json && Object.values(parsed.fields).some(isTooDeep)) rules.warn?.("too_deep", DEPTH_WARNING);
    if (this.redactedKinds.size) body.fields[REDACTED_FIELD] = [...this.redactedKinds];
    return { body, time: correctZone(time, roles.time?.value, envelope?.time), raw };
  }

  /** A numeric request id can look like a card number. This finds it without redaction, and then redacts all else. */
  private finishKeepingId(serviceOf: DefaultService): FinishedRecord {
    const reparse = (rules: ParseRules, keep?: string): FinishedRecord => {
      const record = new LogRecord(this.lines[0]!, rules, this.wrapper, keep);
      for (const line of this.lines.slice(1)) record.add(line);
      return record.finish(serviceOf);
    };
    return reparse(this.rules, reparse({ ...this.rules, redactor: undefined }, "-").body.traceId);
  }

  private redact(text: string): string {
    return this.rules.redactor?.text(text, this.redactedKinds, this.keep) ?? text;
  }
}

type Identity = Pick<NewEvent, "id" | "time" | "source" | "stream" | "position">;

export function eventOf({ body, raw }: FinishedRecord, { id, time, source, stream, position }: Identity): NewEvent {
  return { id, time, ...body, raw, source, stream, position };
}
