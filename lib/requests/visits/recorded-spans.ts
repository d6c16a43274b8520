import { groupBy } from "@/lib/util/collections";
import {
  addChild,
  byStart,
  differ,
  createDraft,
  gapBetween,
  latestEnd,
  nearestTo,
  fromDifferentProcesses,
  pairGreedily,
  SECOND,
  withoutQuery,
  type DraftSpan,
  type CorrectedLine,
  type Pairing,
} from "./draft";

type Side = "server" | "client";

const KINDS = { server: ["request-start", "request"], client: ["call-start", "call"] } as const;

function draftFromLine(side: Side, entry: CorrectedLine): DraftSpan {
  const { http, span = {}, kind, durationMs, time, format } = entry.event;
  const opens = kind === KINDS[side][0];
  const took = opens ? undefined : durationMs;
  // Tomcat and Apache may write the second in which a request began; all others write the one in which it ended.
  const eitherEnd = !span.proxy && /tomcat|apache|combined|common/.test(format);
  const play = !span.coarse ? 0 : SECOND + (eitherEnd ? (took ?? 0) : 0);
  const stated = span.startMs === undefined ? undefined : span.startMs + entry.at - time;
  return createDraft(side, entry, {
    method: http?.method,
    path: http?.path,
    route: http?.route,
    status: opens ? undefined : http?.status,
    entries: [entry],
    start: stated ?? entry.at - (took ?? 0),
    play,
    durationMs: took ?? (stated === undefined ? 0 : Math.max(0, entry.at - stated)),
    timed: took !== undefined || (!opens && stated !== undefined && entry.at > stated),
    hasOpeningLine: opens,
    unfinished: opens,
    seq: span.seq,
    spanId: span.spanId,
    parentSpanId: span.parentSpanId,
    address: side === "server" ? span.address : span.peer,
    peerName: span.peerName,
    proxy: span.proxy,
  });
}

function contradict(a: DraftSpan, b: DraftSpan): boolean {
  return (
    fromDifferentProcesses(a.record.event, b.record.event) ||
    differ(a.spanId, b.spanId) ||
    differ(a.method, b.method) ||
    differ(a.peerName, b.peerName) ||
    (a.kind === "server" ? differ(a.seq, b.seq) : differ(a.address, b.address))
  );
}

const MERGED_FIELDS = ["method", "path", "route", "seq", "spanId", "parentSpanId", "address", "peerName"] as const;

function mergeInto(kept: DraftSpan, other: DraftSpan): void {
  for (const key of MERGED_FIELDS) if (kept[key] === undefined) Object.assign(kept, { [key]: other[key] });
  kept.entries.push(...other.entries);
  kept.hasOpeningLine ||= other.hasOpeningLine;
}

/** A shipper that sends a line again, or a file loaded under two names, must not make a second span. */
function withoutCopies(drafts: DraftSpan[]): DraftSpan[] {
  return [...groupBy(drafts, ({ record }) => record.event.raw || record.event.id).values()].flatMap((alike) => {
    const { source } = alike[0]!.record.event;
    const originals = new Map<number, DraftSpan>();
    for (const draft of alike) {
      const { event } = draft.record;
      const original = event.source === source ? originals.get(event.position) : alike[0];
      if (original?.record.event.time === event.time) mergeInto(original, draft);
      else originals.set(original ? -originals.size - 1 : event.position, draft);
    }
    return [...originals.values()];
  });
}

function closingScore(opening: DraftSpan, closing: DraftSpan): number {
  if (contradict(opening, closing) || opening.start > closing.record.at + closing.play + 2) return -Infinity;
  const otherPath = differ(withoutQuery(opening.path), withoutQuery(closing.path));
  if (!closing.timed) return otherPath ? -Infinity : opening.start - closing.start;
  const gap = gapBetween(opening.start, opening.start + opening.play, closing.start, closing.start + closing.play);
  // A router may have cut its prefix off the path by the time that the request ends.
  if (otherPath) return gap <= 5 && closing.kind === "server" ? -SECOND : -Infinity;
  return gap <= SECOND + closing.durationMs ? -gap : -Infinity;
}

function joinOpenings(openings: DraftSpan[], closings: DraftSpan[]): DraftSpan[] {
  const open = new Set(openings.sort(byStart));
  const pairings: Pairing<DraftSpan, DraftSpan>[] = closings.flatMap((b) =>
    nearestTo(openings, b.start).map((a) => ({ a, b, score: closingScore(a, b) })),
  );
  pairGreedily(
    pairings.filter(({ score }) => score > -Infinity),
    (opening, closing) => {
      mergeInto(closing, opening);
      // The id of the first line, so that a link to a request in flight still holds when it has ended.
      closing.id = opening.id;
      if (!closing.timed) closing.durationMs = Math.max(0, closing.record.at - opening.start);
      if (!closing.timed || closing.play > opening.play) {
        Object.assign(closing, { start: opening.start, play: opening.play, timed: true });
      }
      return open.delete(opening);
    },
  );
  return [...closings, ...open];
}

/** One request can be recorded twice in a service: by its access log and by its own logger. */
function mergeDoubleRecords(servers: DraftSpan[]): DraftSpan[] {
  const formats = groupBy(servers, ({ record }) => record.event.format);
  if (formats.size < 2) return servers;
  const exactness = (drafts: DraftSpan[]): number => Number(drafts[0]!.timed) * 2 - Number(drafts[0]!.play > 0);
  const [kept = [], ...others] = [...formats.values()].sort((a, b) => exactness(b) - exactness(a));
  for (const drafts of others) {
    const left = new Set(drafts);
    kept.sort(byStart);
    const pairings = drafts.flatMap((b) =>
      nearestTo(kept, b.start)
        .filter((a) => !contradict(a, b) && !differ(a.status, b.status) && !a.proxy === !b.proxy)
        .filter((a) => !differ(withoutQuery(a.path), withoutQuery(b.path)))
        .filter((a) => gapBetween(a.start, latestEnd(a), b.start, latestEnd(b)) <= 5)
        .map((a) => ({ a, b, score: -Math.abs(a.start - b.start) })),
    );
    pairGreedily(pairings, (a, b) => {
      mergeInto(a, b);
      a.status ??= b.status;
      a.unfinished &&= b.unfinished;
      return left.delete(b);
    });
    kept.push(...left);
  }
  return kept;
}

function addAttempts(proxy: DraftSpan): void {
  const attempts = proxy.record.event.span?.attempts ?? [];
  let offset = 0;
  attempts.forEach(({ address, status, durationMs, unconnected }, index) => {
    const last = index === attempts.length - 1;
    const took = durationMs ?? (attempts.length === 1 ? proxy.durationMs : 0);
    const { method, path, route, seq } = proxy;
    const attempt = createDraft("attempt", proxy.record, {
      method,
      path,
      route,
      seq,
      address,
      unconnected,
      id: `${proxy.id}.${index + 1}`,
      start: proxy.start + offset,
      play: proxy.play + Math.max(0, proxy.durationMs - offset - took),
      durationMs: took,
      timed: durationMs !== undefined || (attempts.length === 1 && proxy.timed),
      status: status ?? (last && proxy.status !== 499 ? proxy.status : undefined),
    });
    addChild(proxy, attempt);
    offset += took;
  });
}

/** The requests that one service's lines record, or its calls, oldest first. */
export function recordedSpans(side: Side, entries: CorrectedLine[]): DraftSpan[] {
  const [openings = [], closings = []] = KINDS[side].map((kind) =>
    withoutCopies(entries.filter(({ event }) => event.kind === kind).map((entry) => draftFromLine(side, entry))),
  );
  const drafts = joinOpenings(openings, closings);
  if (side === "client") return drafts.sort(byStart);
  const servers = mergeDoubleRecords(drafts);
  servers.forEach(addAttempts);
  return servers.sort(byStart);
}
