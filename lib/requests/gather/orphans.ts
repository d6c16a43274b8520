import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import { allOf, anyOf, equals, exists, not } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import type { StoreReader } from "@/lib/store/reader";
import { fetchUpTo } from "@/lib/store/sample";
import type { Selection } from "@/lib/store/store";
import { enclosingRange, widenRange, type TimeRange } from "@/lib/time/range";
import { groupBy, groupsOf } from "@/lib/util/collections";
import { during, IS_ERROR, IS_FAILURE, isInRange } from "../count/conditions";
import { isUnhandledException, MAX_THREAD_SILENCE_MS, poolThreadOf } from "../visits/threads";
import {
  claimFits,
  findClaims,
  isFailedRequest,
  isOrphanStack,
  MAX_STACK_GAP_MS,
  mayBeAdopted,
  streamKeyOf,
  threadDeadlineOf,
  type Claim,
} from "./adopt";

const MAX_CANDIDATES = 5000;
const MAX_LOOK_UPS = 600;
/** Each orphan adds a few clauses to the query, and a cluster allows 1,024 clauses. */
const ORPHANS_PER_QUERY = 50;
const MAX_THREAD_LINES = 50;
const MAX_NEIGHBOURS = 1000;

const HAS_NO_ID = not(exists("traceId"));
const IS_ORPHAN_STACK = allOf(HAS_NO_ID, exists("error.stack"));

const rangeAround = (time: number, ms: number): TimeRange => widenRange({ from: time, to: time + 1 }, ms);

/** Selects the lines that decide an orphan's owner: its thread's earlier lines, or its source's failures and stacks. */
function contextOf(orphan: LogEvent, lookBackMs: number): Selection {
  const { service, host, source, time, span } = orphan;
  const ofInstance = allOf(equals("service", service), host !== undefined && equals("host", host));
  if (poolThreadOf(orphan)) {
    const range = { from: Math.max(0, time - lookBackMs), to: time + 1 };
    return { where: allOf(ofInstance, equals("thread", span!.thread!)), range };
  }
  const where = allOf(ofInstance, equals("source", source), anyOf(IS_FAILURE, IS_ORPHAN_STACK));
  return { where, range: rangeAround(time, 2 * MAX_STACK_GAP_MS) };
}

function claimOf(orphan: LogEvent, context: LogEvent[]): Claim[] {
  const others = context.filter(({ id }) => id !== orphan.id);
  return findClaims([...others, orphan]).filter((claim) => claim.orphan === orphan);
}

async function fetchClaim(reader: StoreReader, orphan: LogEvent): Promise<Claim[]> {
  const byThread = poolThreadOf(orphan) !== undefined;
  const limit = byThread ? MAX_THREAD_LINES : MAX_NEIGHBOURS;
  const { events, nextCursor } = await reader.page({ ...contextOf(orphan, MAX_THREAD_SILENCE_MS), limit });
  // If some neighbours were not read, the nearest one that was read may belong to another request.
  return nextCursor && !byThread ? [] : claimOf(orphan, events);
}

/** Finds most owners with one read. An orphan whose thread had been silent for longer gets a read of its own. */
async function fetchBatch(reader: StoreReader, orphans: LogEvent[]): Promise<Claim[]> {
  const windows = orphans.map((orphan) => contextOf(orphan, MAX_STACK_GAP_MS));
  const conditions = windows.map(({ where, range }) => allOf(where, during(range)));
  const range = enclosingRange(windows.map((window) => window.range));
  const { events, capped } = await fetchUpTo(reader, { where: anyOf(...conditions), range }, MAX_CANDIDATES);
  const claims = orphans.map((orphan, i) => {
    const context = events.filter(toPredicate(conditions[i]!));
    const silent = poolThreadOf(orphan) && !context.some(({ time, traceId }) => traceId && time < orphan.time);
    return capped || silent ? fetchClaim(reader, orphan) : claimOf(orphan, context);
  });
  return (await Promise.all(claims)).flat();
}

/** Finds the owner of each of these lines that can be adopted. */
export async function fetchClaims(reader: StoreReader, lines: LogEvent[]): Promise<Claim[]> {
  const orphans = lines.filter(mayBeAdopted).sort(oldestFirst);
  if (orphans.length > MAX_LOOK_UPS) {
    const message = `Only ${MAX_LOOK_UPS} of the lines with no id were matched to their requests.`;
    reader.warn({ code: "capped", message });
  }
  const claims: Promise<Claim[]>[] = [];
  for (let i = 0; i < Math.min(orphans.length, MAX_LOOK_UPS); i += ORPHANS_PER_QUERY) {
    const batch = orphans.slice(i, i + ORPHANS_PER_QUERY);
    claims.push(batch.length > 1 ? fetchBatch(reader, batch) : fetchClaim(reader, batch[0]!));
  }
  return (await Promise.all(claims)).flat();
}

/** A request's line that may own an orphan, and the range in which such an orphan would have been written. */
interface Anchor extends TimeRange {
  line: LogEvent;
  request: LogEvent[];
}

function anchorsIn(request: LogEvent[]): Anchor[] {
  return groupsOf(request, ({ service }) => service).flatMap((lines) => {
    const records = lines.filter(({ kind }) => kind === "request");
    // An exception that escapes the application fails the request, so a service that only succeeded is not searched.
    if (records.length && !records.some(isFailedRequest)) return [];
    const reports = lines.filter(isUnhandledException);
    return lines.flatMap((line): Anchor[] => {
      if (!line.traceId) return [];
      // A thread logs nothing more for a request after it has reported an unhandled exception.
      if (reports.some((report) => report.time >= line.time && poolThreadOf(report) === poolThreadOf(line))) return [];
      if (poolThreadOf(line)) return [{ line, request, from: line.time, to: threadDeadlineOf(line, request) + 1 }];
      const mayPrint = isFailedRequest(line) && !line.span?.proxy && !lines.some(({ error }) => error?.stack);
      return mayPrint ? [{ line, request, ...rangeAround(line.time, MAX_STACK_GAP_MS) }] : [];
    });
  });
}

/** Fetches the lines with no id that may belong to these requests. */
export async function fetchOrphans(
  reader: StoreReader,
  requests: LogEvent[][],
  errorsOnly: boolean,
): Promise<LogEvent[]> {
  const anchors = requests.flatMap(anchorsIn);
  const pages = [...groupBy(anchors, ({ line }) => line.service)].map(([service, own]) => {
    const threads = [...new Set(own.flatMap(({ line }) => (poolThreadOf(line) ? line.span!.thread! : [])))];
    const wanted = errorsOnly ? IS_ERROR : threads.length ? equals("thread", ...threads) : IS_ORPHAN_STACK;
    const range = enclosingRange(own);
    return fetchUpTo(reader, { where: allOf(equals("service", service), HAS_NO_ID, wanted), range }, MAX_CANDIDATES);
  });
  const fetched = await Promise.all(pages);
  if (fetched.some(({ capped }) => capped)) {
    reader.warn({
      code: "capped",
      message: "Some lines with no id were not matched to their requests: there are too many.",
    });
  }
  const writerOf = (line: LogEvent): string => poolThreadOf(line) ?? streamKeyOf(line);
  const anchorsAt = groupBy(anchors, ({ line }) => writerOf(line));
  const mayOwn = (orphan: LogEvent, { line, request, ...range }: Anchor): boolean =>
    isInRange(range, orphan.time) &&
    (isFailureLevel(orphan.level) ||
      isOrphanStack(orphan) ||
      claimFits({ orphan, owner: line, by: "thread" }, request));
  return fetched
    .flatMap(({ events }) => events)
    .filter((orphan) => anchorsAt.get(writerOf(orphan))?.some((anchor) => mayOwn(orphan, anchor)));
}
