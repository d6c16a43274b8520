import type { HttpFields, NewEvent } from "@/lib/event/event";
import type { Warning } from "@/lib/util/problem";
import { Redactor } from "@/lib/event/redaction/redactor";
import { parseTime } from "@/lib/time/parse";
import { continuesRecord } from "./continuation";
import { plain } from "../registry";
import { digest, LineJoiner, type Line, type LinePosition } from "./lines";
import type { EventBody } from "../normalise/normalise";
import type { Origin } from "../origin/pods";
import { eventOf, LogRecord, type ParseRules } from "./record";
import { originOfPath } from "../origin/service-name";

export interface SourceOptions extends ParseRules {
  /** The file's path, or another name for where the lines come from. */
  source: string;
  /** The time of lines in a source that states none at all. */
  fallbackTime: () => number;
  /** The lines are arriving now, so one with no time is new even if the same text came before. */
  live?: boolean;
  /** Use the built-in rules, where no `redactor` is given. */
  redact?: boolean;
}

/** All that a reader needs to go on from a place in a source. It holds no text of the lines. */
export interface Bookmark extends LinePosition {
  stream?: string;
  lastTime?: number;
  /** The last event's time was not exact. */
  coarse?: boolean;
  /** Requests that have begun and not ended. */
  requests?: [traceId: string, http: HttpFields][];
}

interface OpenRecord {
  record: LogRecord;
  before: LinePosition;
  after: LinePosition;
}

const NEARLY_HALF_A_DAY_MS = 11.5 * 3_600_000;
const MAX_UNDATED_EVENTS = 1000;
const MAX_OPEN_REQUESTS = 1000;

let builtInRedactor: Redactor | undefined;

/**
 * Turns the lines of one source into events, joining each stack trace to its first line.
 * An id is a hash of the record and all lines before it: the file's name and the redaction rules play no part.
 */
export class SourceParser {
  /** What was guessed, and how to settle it. */
  readonly warnings: Warning[] = [];
  /** Some event took its time from the bookmark that the reader started with. */
  borrowedTime = false;
  private timeIsOwn = false;
  private readonly rules: ParseRules;
  private readonly joiner: LineJoiner;
  private open: OpenRecord | undefined;
  private stream: string | undefined;
  private lastTime: number | undefined;
  private lastWasCoarse: boolean | undefined;
  private position = 0;
  /** Events from above the first stated time, which they will take. */
  private readonly undated: { event: NewEvent; before: LinePosition }[] = [];
  private readonly ready: NewEvent[] = [];
  private readonly origins = new Map<string, Origin>();
  private readonly openRequests: Map<string, HttpFields>;

  constructor(
    private readonly options: SourceOptions,
    from: Bookmark = { line: 0, chain: "" },
  ) {
    this.rules = {
      redactor: options.redact ? (builtInRedactor ??= new Redactor()) : undefined,
      ...options,
      near: this.near,
      warn: this.warn,
    };
    this.joiner = new LineJoiner({ line: from.line, chain: from.chain }, (line) => this.read(line));
    this.stream = from.stream;
    this.lastTime = from.lastTime;
    this.lastWasCoarse = from.coarse;
    this.openRequests = new Map(from.requests);
  }

  /** The place after the last finished event. A reader that starts there gives the same further events as this one. */
  get bookmark(): Bookmark {
    const place = (this.undated[0] ?? this.open)?.before ?? this.joiner.settled;
    return {
      ...place,
      stream: this.stream,
      lastTime: this.lastTime,
      coarse: this.lastWasCoarse,
      requests: [...this.openRequests],
    };
  }

  push(line: string): void {
    this.joiner.push(line);
  }

  /** The events finished so far. The last record stays open if more of its lines may follow. */
  take(): NewEvent[] {
    return this.ready.splice(0);
  }

  /** Finishes the open record too: at the end of the source, or when it has gone quiet. */
  flush(): NewEvent[] {
    this.joiner.flush();
    this.close();
    this.releaseUndated();
    return this.take();
  }

  private read({ text, before, after, wrapper }: Line): void {
    const { open } = this;
    const record = text.trimStart() ? new LogRecord(text, this.rules, wrapper) : undefined;
    if (open && open.record.wrapper?.channel === wrapper?.channel && continuesRecord(open.record, text, record)) {
      open.record.add(text);
      open.after = after;
    } else if (record) {
      this.close();
      this.open = { record, before, after };
      const { format } = record.reading;
      if (!format.multiline && format !== plain) this.close();
    }
  }

  private originOf({ wrapper }: LogRecord, program?: string): Origin {
    const isContainer = wrapper?.name === "docker" || wrapper?.name === "cri";
    const key = isContainer ? `container ${program}` : (program ?? "");
    let origin = this.origins.get(key);
    if (!origin) this.origins.set(key, (origin = originOfPath(this.options.source, program, isContainer)));
    return origin;
  }

  /** A time of day alone belongs to the day in the file's name, or else to the day before the file was last written. */
  private readonly near = (clockOnly: boolean): number => {
    const { source, zone, fallbackTime } = this.options;
    this.borrowedTime ||= !this.timeIsOwn;
    if (this.lastTime !== undefined) return this.lastTime;
    const [, year, month, day] = /(20\d\d)-?(\d\d)-?(\d\d)[^/\\]*$/.exec(source) ?? [];
    return (
      parseTime(`${year}-${month}-${day} 12:00:00`, zone) ?? fallbackTime() - (clockOnly ? NEARLY_HALF_A_DAY_MS : 0)
    );
  };

  private readonly warn = (code: string, message: string): void => {
    if (this.warnings.some((warning) => warning.code === code)) return;
    this.warnings.push({ code, message: `Line ${this.position} ${message}.` });
  };

  private close(): void {
    if (!this.open) return;
    const { record, before, after } = this.open;
    this.open = undefined;
    this.position = before.line + 1;
    const finished = record.finish((program) => this.originOf(record, program).service);
    const { pod, namespace } = this.originOf(record);
    finished.body.host ??= pod;
    if (namespace) finished.body.fields["kubernetes.namespace"] ??= namespace;
    this.markBorrowedTime(finished.body, finished.time);
    this.carryRequest(finished.body);
    this.timeIsOwn ||= finished.time !== undefined;
    this.borrowedTime ||= !this.timeIsOwn;
    this.lastTime = finished.time ?? this.lastTime;
    const event = eventOf(finished, {
      id: after.chain,
      time: this.lastTime ?? 0,
      source: this.options.source,
      stream: (this.stream ??= digest(before.chain + record.lines[0])),
      position: this.position,
    });
    if (this.lastTime === undefined) {
      if (this.undated.push({ event, before }) >= MAX_UNDATED_EVENTS) this.releaseUndated();
    } else {
      if (this.undated.length) this.releaseUndated(this.lastTime);
      this.ready.push(event);
    }
  }

  /** A line with no time takes that of the line before. Only a bare stack is known to follow that line at once. */
  private markBorrowedTime(body: EventBody, ownTime: number | undefined): void {
    const followsExactTime = body.error?.stack && !this.lastWasCoarse && this.lastTime !== undefined;
    if (ownTime === undefined && !followsExactTime) body.span = { ...body.span, coarse: true };
    this.lastWasCoarse = body.span?.coarse;
  }

  private releaseUndated(statedTime?: number): void {
    const time = statedTime ?? this.options.fallbackTime();
    if (statedTime === undefined && this.undated.length && !this.options.live) {
      this.position = this.undated[0]!.event.position;
      this.warn(
        "no_time",
        "states no time that Spoor can read. Such lines take the time when the file was last written",
      );
    }
    for (const { event } of this.undated.splice(0)) {
      const id = statedTime === undefined && this.options.live ? digest(event.id + time) : event.id;
      this.ready.push({ ...event, id, time });
    }
  }

  /** Fastify names the path only on a request's opening line. */
  private carryRequest(body: EventBody): void {
    if (!body.traceId) return;
    if (body.kind === "request-start" && body.http) {
      if (this.openRequests.size >= MAX_OPEN_REQUESTS) this.openRequests.delete(this.openRequests.keys().next().value!);
      this.openRequests.set(body.traceId, { ...body.http, path: body.http.path?.slice(0, 2000) });
    } else if (body.kind === "request" && this.openRequests.size) {
      if (!body.http?.path) body.http = { ...this.openRequests.get(body.traceId), ...body.http };
      this.openRequests.delete(body.traceId);
    }
  }
}
