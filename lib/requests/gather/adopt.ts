import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import { SECOND_MS } from "@/lib/time/units";
import { groupBy, groupsOf } from "@/lib/util/collections";
import type { Adoption, GatheredEvent } from "../timeline";
import { isUnhandledException, MAX_THREAD_SILENCE_MS, poolThreadOf } from "../visits/threads";

/** A proposal that an orphan (a line with no id) belongs to the same request as the line `owner`. */
export interface Claim {
  orphan: LogEvent;
  owner: LogEvent;
  by: Adoption;
}

/** How far a stack may be from its failure. A bare stack has only the previous line's time, or its shipper's. */
export const MAX_STACK_GAP_MS = 5 * SECOND_MS;

export const isFailedRequest = ({ kind, http }: LogEvent): boolean => kind === "request" && (http?.status ?? 0) >= 500;
export const isOrphanStack = (line: LogEvent): boolean =>
  !line.traceId && !line.kind && line.error?.stack !== undefined && line.span?.thread === undefined;
export const mayBeAdopted = (line: LogEvent): boolean => poolThreadOf(line) !== undefined || isOrphanStack(line);
export const streamKeyOf = ({ service, host, source }: LogEvent): string => JSON.stringify([service, host, source]);

/** Gives each orphan to the last line with an id on its thread, unless that request has ended since. */
function claimsByThread(lines: LogEvent[]): Claim[] {
  const claims: Claim[] = [];
  for (const threadLines of groupBy(lines, poolThreadOf).values()) {
    let owner: LogEvent | undefined;
    for (const line of threadLines.sort((a, b) => a.time - b.time || a.position - b.position)) {
      if (line.traceId) owner = line;
      else if (owner && !line.kind && line.time - owner.time <= MAX_THREAD_SILENCE_MS) {
        claims.push({ orphan: line, owner, by: "thread" });
      }
      if (line.kind === "request" || isUnhandledException(line)) owner = undefined;
    }
  }
  return claims;
}

/** Express prints a bare stack after the response. A logger, such as Nest's, writes its stack before the response. */
const isPrintedAfterResponse = ({ format }: LogEvent): boolean => format === "stack" || format === "plain";

/** Pairs each run of stacks, in order, with the same number of failed requests that come just before it. */
function pairWithEarlierFailures(lines: LogEvent[], isStack: (line: LogEvent) => boolean): Claim[] {
  const claims: Claim[] = [];
  let [failures, stacks]: [LogEvent[], LogEvent[]] = [[], []];
  const isNear = (a: LogEvent, b: LogEvent): boolean => Math.abs(a.time - b.time) <= MAX_STACK_GAP_MS;
  const endRun = (): void => {
    const owners = failures.filter((failure) => isNear(failure, stacks[0]!)).slice(-stacks.length);
    owners.forEach((owner, i) => claims.push({ orphan: stacks[i]!, owner, by: "neighbour" }));
    [failures, stacks] = [[], []];
  };
  for (const line of lines) {
    if (stacks.length && (isFailedRequest(line) || !isNear(line, stacks[0]!))) endRun();
    if (isFailedRequest(line)) failures.push(line);
    else if (isStack(line)) stacks.push(line);
  }
  if (stacks.length) endRun();
  return claims;
}

function claimsByNeighbour(lines: LogEvent[]): Claim[] {
  const relevant = lines.filter((line) => isFailedRequest(line) || isOrphanStack(line));
  return groupsOf(relevant, streamKeyOf).flatMap((stream) => {
    stream.sort((a, b) => a.position - b.position || oldestFirst(a, b));
    const after = pairWithEarlierFailures(stream, isPrintedAfterResponse);
    const before = pairWithEarlierFailures(stream.toReversed(), (stack) => !isPrintedAfterResponse(stack));
    return [...after, ...before].filter(({ owner }) => owner.traceId);
  });
}

/** Finds the orphans' owners. `lines` must hold what their threads wrote before, and the failures near them. */
export const findClaims = (lines: LogEvent[]): Claim[] => [...claimsByThread(lines), ...claimsByNeighbour(lines)];

/** The latest time at which the thread of this line can still have been working on its request. */
export function threadDeadlineOf(line: LogEvent, request: LogEvent[]): number {
  const records = request.filter(({ kind, durationMs }) => kind === "request" && durationMs !== undefined);
  // A service may go on working long after its caller has given up.
  const gaveUp = records.some(({ http }) => [undefined, 408, 499, 502, 503, 504].includes(http?.status));
  const longest = records.reduce((most, { durationMs = 0 }) => Math.max(most, durationMs), 0);
  // This goes by durations, because the request lines' times may come from other clocks.
  const limitMs = gaveUp || !records.length ? Infinity : longest + SECOND_MS;
  return line.time + Math.min(MAX_THREAD_SILENCE_MS, limitMs);
}

/** Checks a claim against the rest of the request, since the orphan may be from the thread's next request. */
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

/** Adds the adopted lines to their requests, and drops the one-line requests that those lines were. */
export function applyClaims(requests: GatheredEvent[][], claims: Claim[]): GatheredEvent[][] {
  const byOwner = groupBy(claims, ({ owner }) => owner.id);
  const adoptedIds = new Set<string>();
  const completed = requests.map((lines) => {
    const own = lines.flatMap(({ id }) => byOwner.get(id) ?? []).filter((claim) => claimFits(claim, lines));
    const adopted = [...new Map(own.map(({ orphan, by }) => [orphan.id, { ...orphan, adopted: by }])).values()];
    for (const { id } of adopted) adoptedIds.add(id);
    return adopted.length ? [...lines, ...adopted].sort(oldestFirst) : lines;
  });
  return completed.filter((lines) => lines.length > 1 || !adoptedIds.has(lines[0]!.id));
}
