import { sumOf } from "@/lib/util/collections";
import { clamp } from "@/lib/util/numbers";
import { endOf } from "../timeline";
import type { Topology } from "../topology/topology";
import { addChild, createDraft, isInferred, type DraftSpan } from "../visits/draft";
import { gotResponse, latestStart } from "../visits/timing";
import { callTo } from "./match-upstreams";

const ROUNDING_MS = 5;

/** The id that nginx makes: `pid-connection-bytes-epochSeconds.millis`. */
export const NGINX_ID = /^(\d+)-(\d+)-\d+-(\d{10}\.\d{3})$/;

const attemptsOf = (proxy: DraftSpan): DraftSpan[] => proxy.children.filter(({ kind }) => kind === "attempt");
const totalDurationOf = (drafts: DraftSpan[]): number => sumOf(drafts, ({ durationMs }) => durationMs);

function fixStart(draft: DraftSpan, start: number, how: "start" | "rough-start" = "start"): void {
  Object.assign(draft, { start, slackMs: 0 }).inferred.add(how);
}

/** The first and the last exact time among a span's children and lines. */
function extentBelow({ children, lines }: DraftSpan): [number, number] | undefined {
  let [from, to] = [Infinity, -Infinity];
  for (const { start, slackMs, durationMs } of children) {
    if (!slackMs) [from, to] = [Math.min(from, start), Math.max(to, start + durationMs)];
  }
  for (const { event, at } of lines) if (!event.span?.coarse) [from, to] = [Math.min(from, at), Math.max(to, at)];
  return from <= to ? [from, to] : undefined;
}

/** Estimates a span's start from its children and lines. The true start may differ from it by up to `spareMs`. */
function startFromBelow(draft: DraftSpan): { likely: number; spareMs: number } | undefined {
  const attempts = attemptsOf(draft);
  const anchor = attempts.findLastIndex(({ slackMs }) => !slackMs);
  if (anchor >= 0) {
    const firstAttempt = attempts[anchor]!.start - totalDurationOf(attempts.slice(0, anchor));
    const spareMs = Math.max(0, draft.durationMs - totalDurationOf(attempts));
    // A proxy spends its own time before the attempts, reading the body; for a GET, after them, sending the response.
    const likely = firstAttempt - (draft.method === "GET" ? 0 : spareMs);
    const inWindow = clamp(likely, draft.start, latestStart(draft));
    return {
      likely: clamp(inWindow, firstAttempt - spareMs, firstAttempt),
      spareMs: spareMs + attempts[anchor]!.durationMs,
    };
  }
  const [from, to] = extentBelow(draft) ?? [];
  if (from === undefined || to === undefined) return undefined;
  if (!draft.timed) {
    draft.durationMs = to - from;
    draft.inferred.add("duration");
  }
  const spareMs = Math.max(0, draft.durationMs - (to - from));
  // A child with no duration may have filled the spare time, so then the span begins just before its contents.
  const allTimed = draft.children.length > 0 && draft.children.every(({ timed }) => timed);
  return { likely: from - (allTimed ? spareMs / 2 : Math.min(1, spareMs)), spareMs };
}

function startFromId(draft: DraftSpan): number | undefined {
  const { event, at } = draft.record;
  const seconds = draft.kind === "server" && !draft.parent ? NGINX_ID.exec(event.traceId ?? "")?.[3] : undefined;
  if (!seconds) return undefined;
  const epoch = Math.round(Number(seconds) * 1000);
  const [earliest, latest] = [draft.start - ROUNDING_MS, latestStart(draft) + ROUNDING_MS];
  return [epoch, epoch + at - event.time].find((start) => start >= earliest && start <= latest);
}

function placeFromBelow(draft: DraftSpan): void {
  if (!draft.slackMs || isInferred(draft)) return;
  const [below, stated] = [startFromBelow(draft), startFromId(draft)];
  if (stated !== undefined && (!below || Math.abs(stated - below.likely) <= below.spareMs + ROUNDING_MS)) {
    if (below && !draft.timed) draft.durationMs += Math.max(0, below.likely - stated);
    fixStart(draft, stated);
  } else if (below) fixStart(draft, below.likely);
}

/** Fills in what a visit's own lines leave out, from its caller's record of the call. */
function fillInFromCall(visit: DraftSpan, call: DraftSpan): void {
  visit.method ??= call.method;
  visit.path ??= call.path;
  visit.route ??= call.route;
  if (visit.timed || !call.timed || (visit.unfinished && gotResponse(call))) return;
  const end = Math.max(endOf(visit), endOf(call));
  if (!visit.hasOpeningLine) visit.start = Math.min(visit.start, call.start);
  visit.durationMs = end - visit.start;
  visit.inferred.add("duration");
  if (visit.status !== undefined || visit.unfinished || call.status === undefined) return;
  // A proxy makes up these statuses itself when its upstream does not respond.
  if (call.kind !== "client" && [499, 502, 504].includes(call.status)) return;
  visit.status = call.status;
  visit.inferred.add("status");
}

/** Places a span within its parent if its own contents did not place it, and then lays out its attempts in order. */
function placeFromAbove(draft: DraftSpan): void {
  const { parent } = draft;
  const call = draft.timed && parent?.kind === "server" ? undefined : callTo(draft);
  if (draft.slackMs && call) {
    const spareMs = draft.timed ? Math.max(0, call.durationMs - draft.durationMs) : 0;
    fixStart(draft, call.start + spareMs / 2);
  } else if (draft.slackMs) {
    const [earliest, latest] = [draft.start, latestStart(draft)];
    const middle = (earliest + latest) / 2;
    const room = parent && Math.max(0, parent.durationMs - draft.durationMs);
    const inParent = parent ? clamp(middle, parent.start, parent.start + room!) : middle;
    fixStart(draft, clamp(inParent, earliest, latest), "rough-start");
  }
  if (call) fillInFromCall(draft, call);

  let next = draft.start;
  const attempts = attemptsOf(draft);
  attempts.forEach((attempt, index) => {
    const later = attempts.findIndex(({ slackMs }, at) => at > index && !slackMs);
    const before = later < 0 ? next : attempts[later]!.start - totalDurationOf(attempts.slice(index, later));
    const latest = endOf(draft) - totalDurationOf(attempts.slice(index));
    const start = attempt.slackMs ? before : attempt.start;
    fixStart(attempt, draft.timed ? Math.max(next, Math.min(start, latest)) : start);
    next = endOf(attempt);
  });
}

/** Gives every span an exact start. `drafts` must have parents before their children. */
export function placeSpans(drafts: DraftSpan[]): void {
  drafts.toReversed().forEach(placeFromBelow);
  drafts.forEach(placeFromAbove);
}

/** Adds a visit for an attempt that its upstream accepted and dropped, which leaves no line in an access log. */
export function inferDroppedRequests(proxy: DraftSpan, { peers, logStarts }: Topology): void {
  // Without the connect time, a dropped connection cannot be told from a refused one.
  if (proxy.record.event.fields.upstream_connect_time === undefined) return;
  const attempts = attemptsOf(proxy);
  const served = attempts.find(({ children }) => children.length)?.children[0];
  for (const attempt of attempts) {
    const { start, slackMs, record, address = "" } = attempt;
    const service = peers.get(address) ?? served?.service;
    if (attempt.status !== 502 || attempt.unconnected || attempt.children.length) continue;
    if (!service || served?.hasOpeningLine || logStarts.has(service)) continue;
    const facts = { id: `${attempt.id}.0`, service, start, slackMs: slackMs || 1, unfinished: true };
    addChild(attempt, createDraft("server", record, { ...facts, inferred: new Set(["span"]) }), "call");
  }
}
