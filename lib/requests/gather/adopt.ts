import { groupBy } from "@/lib/util/collections";
import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import type { Adoption, GatheredEvent } from "../timeline";
import { SECOND } from "../visits/draft";
import { isUnhandledException, poolThreadOf } from "../visits/threads";

/** A line with no id, and the line whose request it belongs to. */
export interface Claim {
  orphan: LogEvent;
  owner: LogEvent;
  by: Adoption;
}

/** The longest that a thread is taken to wait in silence, as for a time-out. */
export const MAX_THREAD_SILENCE_MS = 120 * SECOND;
/** A stack with no time of its own has that of the line before it, or its shipper's. */
export const MAX_STACK_GAP_MS = 5 * SECOND;

export const isFailedRequest = ({ kind, http }: LogEvent): boolean => kind === "request" && (http?.status ?? 0) >= 500;
export const isOrphanStack = (line: LogEvent): boolean =>
  !line.traceId && !line.kind && line.error?.stack !== undefined && line.span?.thread === undefined;
export const mayBeAdopted = (line: LogEvent): boolean => poolThreadOf(line) !== undefined || isOrphanStack(line);
export const streamKeyOf = ({ service, host, source }: LogEvent): string => JSON.stringify([service, host, source]);

function claimsByThread(lines: LogEvent[]): Claim[] {
  const claims: Claim[] = [];
  for (const written of groupBy(lines, poolThreadOf).values()) {
    let owner: LogEvent | undefined;
    for (const line of written.sort((a, b) => a.time - b.time || a.position - b.position)) {
      if (line.traceId) owner = line;
      else if (owner && !line.kind && line.time - owner.time <= MAX_THREAD_SILENCE_MS) {
        claims.push({ orphan: line, owner, by: "thread" });
      }
      if (line.kind === "request" || isUnhandledException(line)) owner = undefined;
    }
  }
  return claims;
}

/** Express prints a bare stack after it has answered. A logger, such as Nest's, writes one before the answer. */
const isPrintedAfterResponse = ({ format }: LogEvent): boolean => format === "stack" || format === "plain";

/** Pairs each run of stacks with as many of the failures just before it, in their order. */
function pairWithEarlierFailures(lines: LogEvent[], isStack: (line: LogEvent) => boolean): Claim[] {
  const claims: Claim[] = [];
  let [failures, stacks]: [LogEvent[], LogEvent[]] = [[], []];
  const beside = (a: LogEvent, b: LogEvent): boolean => Math.abs(a.time - b.time) <= MAX_STACK_GAP_MS;
  const endRun = (): void => {
    const owners = failures.filter((failure) => beside(failure, stacks[0]!)).slice(-stacks.length);
    owners.forEach((owner, i) => claims.push({ orphan: stacks[i]!, owner, by: "neighbour" }));
    [failures, stacks] = [[], []];
  };
  for (const line of lines) {
    if (stacks.length && (isFailedRequest(line) || !beside(line, stacks[0]!))) endRun();
    if (isFailedRequest(line)) failures.push(line);
    else if (isStack(line)) stacks.push(line);
  }
  if (stacks.length) endRun();
  return claims;
}

function claimsByNeighbour(lines: LogEvent[]): Claim[] {
  const telling = lines.filter((line) => isFailedRequest(line) || isOrphanStack(line));
  return [...groupBy(telling, streamKeyOf).values()].flatMap((stream) => {
    stream.sort((a, b) => a.position - b.position || oldestFirst(a, b));
    const after = pairWithEarlierFailures(stream, isPrintedAfterResponse);
    const before = pairWithEarlierFailures(stream.toReversed(), (stack) => !isPrintedAfterResponse(stack));
    return [...after, ...before].filter(({ owner }) => owner.traceId);
  });
}

/** Whose the lines with no id are. `lines` must hold what their threads wrote just before, and the failures beside them. */
export const findClaims = (lines: LogEvent[]): Claim[] => [...claimsByThread(lines), ...claimsByNeighbour(lines)];

/** The last moment at which the thread of this line can still have been working for its request. */
export function threadDeadlineOf(line: LogEvent, request: LogEvent[]): number {
  const records = request.filter(({ kind, durationMs }) => kind === "request" && durationMs !== undefined);
  // Work goes on after a caller has given up on it.
  const gaveUp = records.some(({ http }) => [undefined, 408, 499, 502, 503, 504].includes(http?.status));
  const longest = records.reduce((most, { durationMs = 0 }) => Math.max(most, durationMs), 0);
  // By durations and not by the records' times, since those are from other clocks.
  return (
    line.time + (gaveUp || !records.length ? MAX_THREAD_SILENCE_MS : Math.min(MAX_THREAD_SILENCE_MS, longest + SECOND))
  );
}

/** A thread's next request may write no line with an id, so a claim must also fit what is known of this one. */
export function claimFits({ orphan, owner, by }: Claim, request: LogEvent[]): boolean {
  if (by !== "thread") return true;
  if (isFailureLevel(orphan.level)) return orphan.time <= threadDeadlineOf(owner, request);
  return request.some(
    (line) =>
      line.time >= orphan.time &&
      line.id !== owner.id &&
      poolThreadOf(line) === poolThreadOf(owner) &&
      line.span?.spanId === owner.span?.spanId,
  );
}

/** The requests with the lines that they adopt. An adopted line no longer stands as a request by itself. */
export function applyClaims(requests: GatheredEvent[][], claims: Claim[]): GatheredEvent[][] {
  const byOwner = groupBy(claims, ({ owner }) => owner.id);
  const adoptedIds = new Set<string>();
  const whole = requests.map((lines) => {
    const own = lines.flatMap(({ id }) => byOwner.get(id) ?? []).filter((claim) => claimFits(claim, lines));
    const adopted = [...new Map(own.map(({ orphan, by }) => [orphan.id, { ...orphan, adopted: by }])).values()];
    for (const { id } of adopted) adoptedIds.add(id);
    return adopted.length ? [...lines, ...adopted].sort(oldestFirst) : lines;
  });
  return whole.filter((lines) => lines.length > 1 || !adoptedIds.has(lines[0]!.id));
}
