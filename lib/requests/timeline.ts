import type { LogEvent } from "@/lib/event/event";

/** One request that a service handled, one call that it made, or one upstream try of a proxy. */
export type SpanKind = "server" | "client" | "attempt";

/** The strongest evidence for a span's parent. */
export type ParentEvidence = "span-id" | "call" | "path" | "sequence" | "topology" | "line" | "time";

/** What Spoor worked out because no line states it. "parent" means that another caller fits the logs as well. */
export type Inference = "span" | "start" | "rough-start" | "duration" | "status" | "parent";

/** How a line with no id came into its request. */
export type Adoption = "thread" | "neighbour" | "connection";

export interface GatheredEvent extends LogEvent {
  adopted?: Adoption;
}

export interface Span {
  id: string;
  parentId: string | null;
  /** Of a call or a try, the service that made it. */
  service: string;
  kind: SpanKind;
  name: string;
  /** Epoch milliseconds, on the corrected clock. */
  start: number;
  /** Where `inferred` has "span" but not "duration", from its first line to its last: the least that it took. */
  durationMs: number;
  /** Nothing bounds its duration, so `durationMs` means nothing. */
  durationUnknown?: boolean;
  /** A scheduled job, which serves no request. */
  job?: boolean;
  status?: number;
  failed: boolean;
  method?: string;
  path?: string;
  route?: string;
  host?: string;
  /** Where a call or a try went: the callee's name if a line gives it, else its address. */
  peer?: string;
  /** It began, and no line says that it ended. */
  unfinished?: boolean;
  /** A try that never got a connection. */
  unconnected?: boolean;
  evidence?: ParentEvidence;
  inferred?: Inference[];
  /** What was added to the logged times. */
  shiftMs?: number;
  /** The most telling error among the span's own lines. */
  error?: { hash: string; type?: string; message?: string };
}

export interface TimelineLine {
  event: GatheredEvent;
  spanId: string;
  /** Epoch milliseconds, on the corrected clock. */
  at: number;
  shiftMs?: number;
}

/** Lines of one service whose times were moved. */
export interface ClockCorrection {
  service: string;
  sources: string[];
  shiftMs: number;
  /** The size of the shift says that the lines were read in the wrong time zone. */
  zone: boolean;
}

export interface Timeline {
  /** Depth first: a parent before its children, siblings by start. */
  spans: Span[];
  /** Every line, once, oldest first. */
  lines: TimelineLine[];
  corrections: ClockCorrection[];
}

/** No record tells how long it took, so its duration is only the time that its lines cover. */
export const isLowerBound = ({ inferred }: Span): boolean =>
  !!inferred?.includes("span") && !inferred.includes("duration");

export const endOf = (span: Pick<Span, "start" | "durationMs">): number => span.start + span.durationMs;
