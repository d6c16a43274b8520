import type { GatheredEvent, Inference, ParentEvidence, Span } from "../timeline";

export interface CorrectedLine {
  event: GatheredEvent;
  /** The event's time after clock correction. */
  at: number;
}

/** A span whose start and parent are still being worked out. A draft of the kind "server" is a visit. */
export interface DraftSpan extends Pick<
  Span,
  "id" | "kind" | "service" | "status" | "method" | "path" | "route" | "job" | "unfinished" | "unconnected" | "evidence"
> {
  /** The line that the span was made from: its closing line if it has one, else its first. */
  record: CorrectedLine;
  lines: CorrectedLine[];
  /** The earliest time at which the span can have begun. */
  start: number;
  /** How much later than `start` it may have begun, as when its log has only whole seconds. */
  slackMs: number;
  durationMs: number;
  /** The log states the duration, or both the start and the end. */
  timed: boolean;
  hasOpeningLine?: boolean;
  /** The request's sequence number (`X-Request-Seq`), which grows with each hop. */
  seq?: number;
  spanId?: string;
  parentSpanId?: string;
  /** The address that a visit arrived at, or that a call or attempt went to. */
  address?: string;
  peerName?: string;
  proxy?: boolean;
  inferred: Set<Inference>;
  parent?: DraftSpan;
  children: DraftSpan[];
}

export function createDraft(kind: Span["kind"], record: CorrectedLine, facts: Partial<DraftSpan>): DraftSpan {
  const { id, service } = record.event;
  const timing = { start: record.at, slackMs: 0, durationMs: 0, timed: false };
  return { id, kind, service, record, lines: [], inferred: new Set(), children: [], ...timing, ...facts };
}

/** Whether no line records the span itself, so that it is known only from other lines. */
export const isInferred = ({ inferred }: DraftSpan): boolean => inferred.has("span");

export function addChild(parent: DraftSpan, child: DraftSpan, evidence?: ParentEvidence): void {
  child.parent = parent;
  child.evidence = evidence;
  parent.children.push(child);
}

export function isInSubtree(draft: DraftSpan, root: DraftSpan): boolean {
  for (let above: DraftSpan | undefined = draft; above; above = above.parent) if (above === root) return true;
  return false;
}

/** Whether `parent` is already below a span of the child's service. The child is then more likely a retry. */
export function wouldBeCallback(parent: DraftSpan, child: DraftSpan): boolean {
  for (let above = parent.parent; above; above = above.parent) if (above.service === child.service) return true;
  return false;
}

/** The visit that made a call or an attempt, or the span itself if it is a visit. */
export const enclosingVisit = (draft: DraftSpan): DraftSpan => (draft.kind === "server" ? draft : draft.parent!);
