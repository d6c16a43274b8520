import type { HttpFields, NewEvent } from "@/lib/event/event";
import type { Warning } from "@/lib/util/problem";
import { Redactor } from "@/lib/event/redaction/redactor";
import { parseTime } from "@/lib/time/parse";
import { HOUR_MS } from "@/lib/time/units";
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
  /** Gives the time for a source in which no line has one. */
  fallbackTime: () => number;
  /** The lines are arriving now, so a line with no time is a new event even if the same text came before. */
  live?: boolean;
  /** Redact by the built-in rules, if no `redactor` is given. */
  redact?: boolean;
}

/** The state that a parser needs to resume at a position in a source. It holds no text of the lines. */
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

const NEARLY_HALF_A_DAY_MS = 11.5 * HOUR_MS;
const MAX_UNDATED_EVENTS = 1000;
const MAX_OPEN_REQUESTS = 1000;
const NO_TIME_WARNING = "states no time that Spoor can read. Such lines take the time when the file was last written";

let builtInRedactor: Redactor | undefined;

/**
 * Turns the lines of one source into events: it unwraps them, joins them into records, and normalises each record. An
 * event's id is a hash of its record and all lines before it, so neither the file's name nor redaction changes it.
 */
export class SourceParser {
  /** Each says what was guessed and which setting settles it. */
  readonly warnings: Warning[] = [];
  /** Whether some event's time depends on the bookmark that the parser started from. */
  borrowedTime = false;
  private hasSeenTime = false;
  private readonly rules: ParseRules;
  private readonly joiner: LineJoiner;
  private open: OpenRecord | undefined;
  private stream: string | undefined;
  private lastTime: number | undefined;
  private lastWasCoarse: boolean | undefined;
  private position = 0;
  /** The events before the source's first stated time, which they wait for and then take. */
  private readonly undated: { event: NewEvent; before: LinePosition }[] = [];
  private readonly ready: NewEvent[] = [];
  private readonly origins = new Map<string, Origin>();
  private readonly openRequests: Map<string, HttpFields>;

  constructor(
    private readonly options: SourceOptions,
    from: Bookmark = { line: 0, chain: "" },
  ) {
    const redactor = options.redact ? (builtInRedactor ??= new Redactor()) : undefined;
    this.rules = { redactor, ...options, near: this.near, warn: this.warn };
    this.joiner = new LineJoiner({ line: from.line, chain: from.chain }, (line) => this.addLine(line));
    this.stream = from.stream;
    this.lastTime = from.lastTime;
    this.lastWasCoarse = from.coarse;
    this.openRequests = new Map(from.requests);
  }

  /** The state after the last finished event. A parser that resumes there gives the same further events. */
  get bookmark(): Bookmark {
    const position = (this.undated[0] ?? this.open)?.before ?? this.joiner.emittedUpTo;
    const { stream, lastTime, lastWasCoarse: coarse } = this;
    return { ...position, stream, lastTime, coarse, requests: [...this.openRequests] };
  }

  push(line: string): void {
    this.joiner.push(line);
  }

  /** The events finished so far. The last record stays open if more of its lines may follow. */
  take(): NewEvent[] {
    return this.ready.splice(0);
  }

  /** Finishes the open record too. Call it at the end of the source, or when no line has come for a while. */
  flush(): NewEvent[] {
    this.joiner.flush();
    this.close();
    this.releaseUndated();
    return this.take();
  }

  private addLine({ text, before, after, wrapper }: Line): void {
    const { open } = this;
    const record = text.trimStart() ? new LogRecord(text, this.rules, wrapper) : undefined;
    if (open && open.record.wrapper?.channel === wrapper?.channel && continuesRecord(open.record, text, record)) {
      open.record.add(text);
      open.after = after;
    } else if (record) {
      this.close();
      this.open = { record, before, after };
      const { format } = record.parsed;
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

  /**
   * The time that completes a partial one: the last line's, the date in the file's name, or the file's own time. For a
   * time of day alone, the file's time is moved back, so that the result lies in the 24 hours before the last write.
   */
  private readonly near = (isTimeOfDay: boolean): number => {
    const { source, zone, fallbackTime } = this.options;
    this.borrowedTime ||= !this.hasSeenTime;
    if (this.lastTime !== undefined) return this.lastTime;
    const [, year, month, day] = /(20\d\d)-?(\d\d)-?(\d\d)[^/\\]*$/.exec(source) ?? [];
    return (
      parseTime(`${year}-${month}-${day} 12:00:00`, zone) ?? fallbackTime() - (isTimeOfDay ? NEARLY_HALF_A_DAY_MS : 0)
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
    this.hasSeenTime ||= finished.time !== undefined;
    this.borrowedTime ||= !this.hasSeenTime;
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

  /**
   * A line with no time takes that of the line before, which is coarse. Only a stack trace is known to follow at once.
   */
  private markBorrowedTime(body: EventBody, ownTime: number | undefined): void {
    const followsExactTime = body.error?.stack && !this.lastWasCoarse && this.lastTime !== undefined;
    if (ownTime === undefined && !followsExactTime) body.span = { ...body.span, coarse: true };
    this.lastWasCoarse = body.span?.coarse;
  }

  private releaseUndated(statedTime?: number): void {
    const time = statedTime ?? this.options.fallbackTime();
    if (statedTime === undefined && this.undated.length && !this.options.live) {
      this.position = this.undated[0]!.event.position;
      this.warn("no_time", NO_TIME_WARNING);
    }
    for (const { event } of this.undated.splice(0)) {
      const id = statedTime === undefined && this.options.live ? digest(event.id + time) : event.id;
      this.ready.push({ ...event, id, time });
    }
  }

  /** Fastify names the path only on a request's opening line, so it is carried over to the closing line. */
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
