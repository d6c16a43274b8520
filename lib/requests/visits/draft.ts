import { groupBy } from "@/lib/util/collections";
import type { LogEvent } from "@/lib/event/event";
import type { ParentEvidence, Inference, GatheredEvent, Span } from "../timeline";

/** A line on the corrected clock. */
export interface CorrectedLine {
  event: GatheredEvent;
  at: number;
}

/** A span while its place and its parent are being worked out. */
export interface DraftSpan {
  id: string;
  kind: Span["kind"];
  service: string;
  /** The line that says most about it: its last, if it has ended. */
  record: CorrectedLine;
  entries: CorrectedLine[];
  /** The earliest that it can have begun. */
  start: number;
  /** How much later it may have begun, when its log has only whole seconds. */
  play: number;
  durationMs: number;
  /** A line states the duration, or both ends. */
  timed: boolean;
  hasOpeningLine?: boolean;
  status?: number;
  method?: string;
  path?: string;
  route?: string;
  seq?: number;
  spanId?: string;
  parentSpanId?: string;
  /** Where a server was reached, or where a call or a try went. */
  address?: string;
  peerName?: string;
  proxy?: boolean;
  job?: boolean;
  unfinished?: boolean;
  unconnected?: boolean;
  inferred: Set<Inference>;
  evidence?: ParentEvidence;
  parent?: DraftSpan;
  children: DraftSpan[];
}

export const SECOND = 1000;
/** Lines and spans further apart than this belong to different uses of an id. */
export const MAX_REQUEST_GAP_MS = 30_000;

export function createDraft(kind: Span["kind"], record: CorrectedLine, facts: Partial<DraftSpan> = {}): DraftSpan {
  const { id, service } = record.event;
  const draft: DraftSpan = {
    id,
    kind,
    service,
    record,
    entries: [],
    start: record.at,
    play: 0,
    durationMs: 0,
    timed: false,
    inferred: new Set(),
    children: [],
  };
  return Object.assign(draft, facts);
}

export const latestEnd = (draft: DraftSpan): number => draft.start + draft.play + draft.durationMs;
export const byStart = (a: DraftSpan, b: DraftSpan): number => a.start - b.start;
/** Each service's visits, oldest first. */
export const visitsByService = (servers: DraftSpan[]): DraftSpan[][] => [
  ...groupBy(servers.toSorted(byStart), ({ service }) => service).values(),
];
export const differ = <T>(a: T | undefined, b: T | undefined): boolean => a !== undefined && b !== undefined && a !== b;
export const agree = <T>(a: T | undefined, b: T | undefined): boolean => a !== undefined && a === b;

/** How far apart two intervals lie. */
export const gapBetween = (fromA: number, toA: number, fromB: number, toB: number): number =>
  Math.max(0, fromA - toB, fromB - toA);

/** It waited for its answer, so what it called has ended within it. */
export const gotResponse = ({ status, timed, unfinished }: DraftSpan): boolean =>
  timed && !unfinished && status !== undefined && status < 499 && status !== 408;

/** Hosts are comparable only within a format: an access log may give the address where another gives the name. */
export function fromDifferentProcesses(a: LogEvent, b: LogEvent): boolean {
  return differ(a.span?.pid, b.span?.pid) || (a.format === b.format && differ(a.host, b.host));
}

export function addChild(parent: DraftSpan, child: DraftSpan, evidence?: ParentEvidence): void {
  child.parent = parent;
  child.evidence = evidence;
  parent.children.push(child);
}

export function isInSubtree(draft: DraftSpan, ancestor: DraftSpan): boolean {
  for (let above: DraftSpan | undefined = draft; above; above = above.parent) if (above === ancestor) return true;
  return false;
}

/** Whether the request to `parent` came from the child's own service, which makes a retry likelier than a call back. */
export function wouldBeCallback(parent: DraftSpan, child: DraftSpan): boolean {
  for (let above = parent.parent; above; above = above.parent) if (above.service === child.service) return true;
  return false;
}

const ROUNDING_MS = 2;

/** Whether the inner span may have run within the outer one. */
export function mayContain(outer: DraftSpan, inner: DraftSpan): boolean {
  if (isInSubtree(outer, inner) || (outer.seq ?? 0) > (inner.seq ?? Infinity)) return false;
  const beginsAfter = inner.start + inner.play >= outer.start - ROUNDING_MS;
  // It never ended, so all that can be asked is that it was there first.
  if (!outer.timed) return beginsAfter && !inner.proxy;
  const ends = inner.start + inner.durationMs <= latestEnd(outer) + ROUNDING_MS;
  const fits = ends && inner.durationMs <= outer.durationMs + ROUNDING_MS;
  const gaveUp = !gotResponse(outer) && !inner.play && inner.start <= latestEnd(outer);
  return beginsAfter && (fits || gaveUp);
}

/** The request in which a span was made; a request is its own. */
export const enclosingVisit = (draft: DraftSpan): DraftSpan => (draft.kind === "server" ? draft : draft.parent!);

const NEAREST_PER_SIDE = 24;

/** Those of the sorted drafts that begin nearest to a time. This keeps a trace of thousands of spans linear. */
export function nearestTo(sorted: DraftSpan[], time: number): DraftSpan[] {
  if (sorted.length <= 2 * NEAREST_PER_SIDE) return sorted;
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle]!.start < time) low = middle + 1;
    else high = middle;
  }
  return sorted.slice(Math.max(0, low - NEAREST_PER_SIDE), low + NEAREST_PER_SIDE);
}

export interface Pairing<A, B> {
  a: A;
  b: B;
  score: number;
}

/** Takes the best pairings first, each side at most once. `take` may refuse one. Ties keep their order. */
export function pairGreedily<A, B>(pairings: Pairing<A, B>[], take: (a: A, b: B) => boolean): void {
  const taken = new Set<A | B>();
  for (const { a, b } of pairings.sort((x, y) => y.score - x.score)) {
    if (!taken.has(a) && !taken.has(b) && take(a, b)) taken.add(a).add(b);
  }
}

export const withoutQuery = (path: string | undefined): string | undefined => path?.split("?", 1)[0];
