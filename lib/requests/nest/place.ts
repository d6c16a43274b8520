import { clamp } from "@/lib/util/numbers";
import { sumOf } from "@/lib/util/collections";
import type { Topology } from "../topology/topology";
import { addChild, createDraft, gotResponse, type DraftSpan } from "../visits/draft";
import { callTo } from "./match-upstreams";

const ROUNDING_MS = 5;

/** The id that nginx makes: `pid-connection-bytes-epochSeconds.millis`. */
export const NGINX_ID = /^(\d+)-(\d+)-\d+-(\d{10}\.\d{3})$/;

const attemptsOf = (proxy: DraftSpan): DraftSpan[] => proxy.children.filter(({ kind }) => kind === "attempt");
const totalDurationOf = (drafts: DraftSpan[]): number => sumOf(drafts, ({ durationMs }) => durationMs);

function fixStart(draft: DraftSpan, start: number, how: "start" | "rough-start" = "start"): void {
  Object.assign(draft, { start, play: 0 }).inferred.add(how);
}

/** From the first to the last exact time within a span. */
function extentBelow({ children, entries }: DraftSpan): [number, number] | undefined {
  let [from, to] = [Infinity, -Infinity];
  for (const { start, play, durationMs } of children) {
    if (!play) [from, to] = [Math.min(from, start), Math.max(to, start + durationMs)];
  }
  for (const { event, at } of entries) if (!event.span?.coarse) [from, to] = [Math.min(from, at), Math.max(to, at)];
  return from <= to ? [from, to] : undefined;
}

/** The starts that would hold what is below the span, and the likeliest of them. */
function startFromBelow(draft: DraftSpan): { likely: number; spare: number } | undefined {
  const attempts = attemptsOf(draft);
  const anchor = attempts.findLastIndex(({ play }) => !play);
  if (anchor >= 0) {
    const firstTry = attempts[anchor]!.start - totalDurationOf(attempts.slice(0, anchor));
    const spare = Math.max(0, draft.durationMs - totalDurationOf(attempts));
    // A proxy's own time goes on reading the request's body, or else on sending the answer.
    const likely = firstTry - (draft.method === "GET" ? 0 : spare);
    const inWindow = clamp(likely, draft.start, draft.start + draft.play);
    return { likely: clamp(inWindow, firstTry - spare, firstTry), spare: spare + attempts[anchor]!.durationMs };
  }
  const [from, to] = extentBelow(draft) ?? [];
  if (from === undefined || to === undefined) return undefined;
  if (!draft.timed) {
    draft.durationMs = to - from;
    draft.inferred.add("duration");
  }
  const spare = Math.max(0, draft.durationMs - (to - from));
  // What never ended, or is known only by its lines, says nothing of the time after it.
  const whole = draft.children.length > 0 && draft.children.every(({ timed }) => timed);
  return { likely: from - (whole ? spare / 2 : Math.min(1, spare)), spare };
}

function startFromId(draft: DraftSpan): number | undefined {
  const { event, at } = draft.record;
  const seconds = draft.kind === "server" && !draft.parent ? NGINX_ID.exec(event.traceId ?? "")?.[3] : undefined;
  if (!seconds) return undefined;
  const epoch = Math.round(Number(seconds) * 1000);
  const [earliest, latest] = [draft.start - ROUNDING_MS, draft.start + draft.play + ROUNDING_MS];
  return [epoch, epoch + at - event.time].find((start) => start >= earliest && start <= latest);
}

function placeFromBelow(draft: DraftSpan): void {
  if (!draft.play || draft.inferred.has("span")) return;
  const [below, stated] = [startFromBelow(draft), startFromId(draft)];
  if (stated !== undefined && (!below || Math.abs(stated - below.likely) <= below.spare + ROUNDING_MS)) {
    if (below && !draft.timed) draft.durationMs += Math.max(0, below.likely - stated);
    fixStart(draft, stated);
  } else if (below) fixStart(draft, below.likely);
}

/** What a request's own lines leave open, the record of the call to it tells. */
function fillInFromCall(server: DraftSpan, call: DraftSpan): void {
  server.method ??= call.method;
  server.path ??= call.path;
  server.route ??= call.route;
  if (server.timed || !call.timed || (server.unfinished && gotResponse(call))) return;
  const end = Math.max(server.start + server.durationMs, call.start + call.durationMs);
  if (!server.hasOpeningLine) server.start = Math.min(server.start, call.start);
  server.durationMs = end - server.start;
  server.inferred.add("duration");
  if (server.status !== undefined || server.unfinished || call.status === undefined) return;
  // These are a proxy's own words for an upstream that did not answer.
  if (call.kind !== "client" && [499, 502, 504].includes(call.status)) return;
  server.status = call.status;
  server.inferred.add("status");
}

function placeFromAbove(draft: DraftSpan): void {
  const { parent } = draft;
  const called = draft.timed && parent?.kind === "server" ? undefined : callTo(draft);
  if (draft.play && called) {
    const spare = draft.timed ? Math.max(0, called.durationMs - draft.durationMs) : 0;
    fixStart(draft, called.start + spare / 2);
  } else if (draft.play) {
    const [earliest, latest] = [draft.start, draft.start + draft.play];
    const middle = (earliest + latest) / 2;
    const room = parent && Math.max(0, parent.durationMs - draft.durationMs);
    const inParent = parent ? clamp(middle, parent.start, parent.start + room!) : middle;
    fixStart(draft, clamp(inParent, earliest, latest), "rough-start");
  }
  if (called) fillInFromCall(draft, called);

  let next = draft.start;
  const attempts = attemptsOf(draft);
  attempts.forEach((attempt, index) => {
    const later = attempts.findIndex(({ play }, at) => at > index && !play);
    const before = later < 0 ? next : attempts[later]!.start - totalDurationOf(attempts.slice(index, later));
    const latest = draft.start + draft.durationMs - totalDurationOf(attempts.slice(index));
    const start = attempt.play ? before : attempt.start;
    fixStart(attempt, draft.timed ? Math.max(next, Math.min(start, latest)) : start);
    next = attempt.start + attempt.durationMs;
  });
}

/** Gives every span one start. `drafts` has parents before their children. */
export function placeSpans(drafts: DraftSpan[]): void {
  drafts.toReversed().forEach(placeFromBelow);
  drafts.forEach(placeFromAbove);
}

/** A service that logs only when it answers leaves no line when it accepts a connection and drops it. */
export function inferDroppedRequests(proxy: DraftSpan, { peers, logStarts }: Topology): void {
  // Without the time that connecting took, a refused connection looks the same.
  if (proxy.record.event.fields.upstream_connect_time === undefined) return;
  const attempts = attemptsOf(proxy);
  const served = attempts.find(({ children }) => children.length)?.children[0];
  for (const attempt of attempts) {
    const { start, play, record, address = "" } = attempt;
    const service = peers.get(address) ?? served?.service;
    if (attempt.status !== 502 || attempt.unconnected || attempt.children.length) continue;
    if (!service || served?.hasOpeningLine || logStarts.has(service)) continue;
    const facts = { id: `${attempt.id}.0`, service, start, play: play || 1, unfinished: true };
    addChild(attempt, createDraft("server", record, { ...facts, inferred: new Set(["span"]) }), "call");
  }
}
