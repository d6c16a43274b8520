import { SECOND_MS } from "@/lib/time/units";
import { groupBy, groupsOf } from "@/lib/util/collections";
import { addChild, createDraft, type CorrectedLine, type DraftSpan } from "./draft";
import { differ, inOtherProcess, pairGreedily, withoutQuery } from "./matching";
import { byStart, gapBetween, latestEnd, latestStart, nearestTo } from "./timing";

type Side = "server" | "client";

const KINDS = { server: ["request-start", "request"], client: ["call-start", "call"] } as const;

function draftFromLine(side: Side, line: CorrectedLine): DraftSpan {
  const { http, span = {}, kind, durationMs, time, format } = line.event;
  const opens = kind === KINDS[side][0];
  const loggedMs = opens ? undefined : durationMs;
  // Tomcat and Apache may log the second in which a request began; all others log the second in which it ended.
  const mayLogStartTime = !span.proxy && /tomcat|apache|combined|common/.test(format);
  const slackMs = !span.coarse ? 0 : SECOND_MS + (mayLogStartTime ? (loggedMs ?? 0) : 0);
  const loggedStart = span.startMs === undefined ? undefined : span.startMs + line.at - time;
  return createDraft(side, line, {
    method: http?.method,
    path: http?.path,
    route: http?.route,
    status: opens ? undefined : http?.status,
    lines: [line],
    start: loggedStart ?? line.at - (loggedMs ?? 0),
    slackMs,
    durationMs: loggedMs ?? (loggedStart === undefined ? 0 : Math.max(0, line.at - loggedStart)),
    timed: loggedMs !== undefined || (!opens && loggedStart !== undefined && line.at > loggedStart),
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
    inOtherProcess(a.record.event, b.record.event) ||
    differ(a.spanId, b.spanId) ||
    differ(a.method, b.method) ||
    differ(a.peerName, b.peerName) ||
    (a.kind === "server" ? differ(a.seq, b.seq) : differ(a.address, b.address))
  );
}

const MERGED_FIELDS = ["method", "path", "route", "seq", "spanId", "parentSpanId", "address", "peerName"] as const;

function mergeInto(kept: DraftSpan, other: DraftSpan): void {
  for (const key of MERGED_FIELDS) if (kept[key] === undefined) Object.assign(kept, { [key]: other[key] });
  kept.lines.push(...other.lines);
  kept.hasOpeningLine ||= other.hasOpeningLine;
}

/** Merges copies of a line, which come from a shipper that sent it again or a file loaded under two names. */
function withoutCopies(drafts: DraftSpan[]): DraftSpan[] {
  return groupsOf(drafts, ({ record }) => record.event.raw || record.event.id).flatMap((copies) => {
    const { source } = copies[0]!.record.event;
    const originals = new Map<number, DraftSpan>();
    for (const draft of copies) {
      const { event } = draft.record;
      const original = event.source === source ? originals.get(event.position) : copies[0];
      if (original?.record.event.time === event.time) mergeInto(original, draft);
      // The same text at another time is not a copy. If its position is taken, it gets an unused negative key.
      else originals.set(original ? -originals.size - 1 : event.position, draft);
    }
    return [...originals.values()];
  });
}

/** How well a closing line fits an opening line; minus infinity if they cannot be of the same span. */
function closingScore(opening: DraftSpan, closing: DraftSpan): number {
  if (contradict(opening, closing) || opening.start > closing.record.at + closing.slackMs + 2) return -Infinity;
  const otherPath = differ(withoutQuery(opening.path), withoutQuery(closing.path));
  if (!closing.timed) return otherPath ? -Infinity : opening.start - closing.start;
  const gap = gapBetween(opening.start, latestStart(opening), closing.start, latestStart(closing));
  // A router may have cut its prefix off the path by the time that the request ends.
  if (otherPath) return gap <= 5 && closing.kind === "server" ? -SECOND_MS : -Infinity;
  return gap <= SECOND_MS + closing.durationMs ? -gap : -Infinity;
}

/** Merges each opening line with its closing line. An opening line with none stays as an unfinished span. */
function joinOpenings(openings: DraftSpan[], closings: DraftSpan[]): DraftSpan[] {
  const open = new Set(openings.sort(byStart));
  const pairings = closings.flatMap((b) =>
    nearestTo(openings, b.start).map((a) => ({ a, b, score: closingScore(a, b) })),
  );
  pairGreedily(pairings, (opening, closing) => {
    mergeInto(closing, opening);
    // The span keeps its first line's id, so that a link to a running request still works after it ends.
    closing.id = opening.id;
    if (!closing.timed) closing.durationMs = Math.max(0, closing.record.at - opening.start);
    if (!closing.timed || closing.slackMs > opening.slackMs) {
      Object.assign(closing, { start: opening.start, slackMs: opening.slackMs, timed: true });
    }
    return open.delete(opening);
  });
  return [...closings, ...open];
}

/** Merges the spans of a request that one service logged in two formats, such as an access log and JSON. */
function mergeDoubleRecords(visits: DraftSpan[]): DraftSpan[] {
  const formats = groupBy(visits, ({ record }) => record.event.format);
  if (formats.size < 2) return visits;
  const exactness = (drafts: DraftSpan[]): number => Number(drafts[0]!.timed) * 2 - Number(drafts[0]!.slackMs > 0);
  const [kept = [], ...others] = [...formats.values()].sort((a, b) => exactness(b) - exactness(a));
  for (const drafts of others) {
    const unpaired = new Set(drafts);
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
      return unpaired.delete(b);
    });
    kept.push(...unpaired);
  }
  return kept;
}

/** Adds a child for each upstream that a proxy tried, one after the other. */
function addAttempts(proxy: DraftSpan): void {
  const attempts = proxy.record.event.span?.attempts ?? [];
  const request = { method: proxy.method, path: proxy.path, route: proxy.route, seq: proxy.seq };
  let offset = 0;
  attempts.forEach(({ address, status, durationMs, unconnected }, index) => {
    const last = index === attempts.length - 1;
    const loggedMs = durationMs ?? (attempts.length === 1 ? proxy.durationMs : 0);
    const attempt = createDraft("attempt", proxy.record, {
      ...request,
      address,
      unconnected,
      id: `${proxy.id}.${index + 1}`,
      start: proxy.start + offset,
      slackMs: proxy.slackMs + Math.max(0, proxy.durationMs - offset - loggedMs),
      durationMs: loggedMs,
      timed: durationMs !== undefined || (attempts.length === 1 && proxy.timed),
      status: status ?? (last && proxy.status !== 499 ? proxy.status : undefined),
    });
    addChild(proxy, attempt);
    offset += loggedMs;
  });
}

/** The visits, or the outgoing calls, that one service's lines record explicitly, oldest first. */
export function recordedSpans(side: Side, lines: CorrectedLine[]): DraftSpan[] {
  const [openings = [], closings = []] = KINDS[side].map((kind) =>
    withoutCopies(lines.filter(({ event }) => event.kind === kind).map((line) => draftFromLine(side, line))),
  );
  const drafts = joinOpenings(openings, closings);
  if (side === "client") return drafts.sort(byStart);
  const visits = mergeDoubleRecords(drafts);
  visits.forEach(addAttempts);
  return visits.sort(byStart);
}
