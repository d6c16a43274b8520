import { groupBy } from "@/lib/util/collections";
import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { isFailureLevel } from "@/lib/event/levels";
import { allOf, anyOf, equals, exists, not } from "@/lib/query/condition";
import { toPredicate } from "@/lib/query/evaluate";
import { enclosingRange, widenRange, type TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { fetchUpTo } from "@/lib/store/sample";
import type { Selection } from "@/lib/store/store";
import { during, IS_ERROR, IS_FAILURE } from "../count/conditions";
import { isUnhandledException, poolThreadOf } from "../visits/threads";
import {
  MAX_STACK_GAP_MS,
  findClaims,
  threadDeadlineOf,
  claimFits,
  isFailedRequest,
  isOrphanStack,
  mayBeAdopted,
  streamKeyOf,
  MAX_THREAD_SILENCE_MS,
  type Claim,
} from "./adopt";

const MAX_CANDIDATES = 5000;
const MAX_LOOK_UPS = 600;
/** Each adds a few clauses to one query, and a cluster takes 1,024. */
const ORPHANS_PER_QUERY = 50;
const MAX_THREAD_LINES = 50;
const MAX_NEIGHBOURS = 1000;

const HAS_NO_ID = not(exists("traceId"));
const IS_ORPHAN_STACK = allOf(HAS_NO_ID, exists("error.stack"));

/** Where the lines are that settle whose a line with no id is. */
function contextOf(orphan: LogEvent, lookBackMs: number): Selection {
  const { service, host, source, time, span } = orphan;
  const ofInstance = allOf(equals("service", service), host !== undefined && equals("host", host));
  if (poolThreadOf(orphan)) {
    const range = { from: Math.max(0, time - lookBackMs), to: time + 1 };
    return { where: allOf(ofInstance, equals("thread", span!.thread!)), range };
  }
  const where = allOf(ofInstance, equals("source", source), anyOf(IS_FAILURE, IS_ORPHAN_STACK));
  return { where, range: widenRange({ from: time, to: time + 1 }, 2 * MAX_STACK_GAP_MS) };
}

function claimOf(orphan: LogEvent, around: LogEvent[]): Claim[] {
  const others = around.filter(({ id }) => id !== orphan.id);
  return findClaims([...others, orphan]).filter((claim) => claim.orphan === orphan);
}

async function fetchClaim(reader: StoreReader, orphan: LogEvent): Promise<Claim[]> {
  const byThread = poolThreadOf(orphan) !== undefined;
  const limit = byThread ? MAX_THREAD_LINES : MAX_NEIGHBOURS;
  const { events, nextCursor } = await reader.page({ ...contextOf(orphan, MAX_THREAD_SILENCE_MS), limit });
  // With some neighbours missing, the nearest one that was read may be another request's.
  return nextCursor && !byThread ? [] : claimOf(orphan, events);
}

/** One read settles most of them. A thread that was silent for longer takes a read of its own. */
async function fetchBatch(reader: StoreReader, orphans: LogEvent[]): Promise<Claim[]> {
  const windows = orphans.map((orphan) => contextOf(orphan, MAX_STACK_GAP_MS));
  const each = windows.map(({ where, range }) => allOf(where, during(range)));
  const range = enclosingRange(windows.map((window) => window.range));
  const { events, capped } = await fetchUpTo(reader, { where: anyOf(...each), range }, MAX_CANDIDATES);
  const claims = orphans.map((orphan, i) => {
    const around = events.filter(toPredicate(each[i]!));
    const silent = poolThreadOf(orphan) && !around.some(({ time, traceId }) => traceId && time < orphan.time);
    return capped || silent ? fetchClaim(reader, orphan) : claimOf(orphan, around);
  });
  return (await Promise.all(claims)).flat();
}

/** Whose each of these lines with no id is. */
export async function fetchClaims(reader: StoreReader, lines: LogEvent[]): Promise<Claim[]> {
  const orphans = lines.filter(mayBeAdopted).sort(oldestFirst);
  if (orphans.length > MAX_LOOK_UPS) {
    const message = `Only ${MAX_LOOK_UPS} of the lines with no id were matched to their requests.`;
    reader.warn({ code: "capped", message });
  }
  const batches = groupBy(orphans.slice(0, MAX_LOOK_UPS), (orphan) =>
    Math.floor(orphans.indexOf(orphan) / ORPHANS_PER_QUERY),
  );
  const claims = [...batches.values()].map((batch) =>
    batch.length > 1 ? fetchBatch(reader, batch) : fetchClaim(reader, batch[0]!),
  );
  return (await Promise.all(claims)).flat();
}

/** A line that one with no id may belong with, and the time in which that would have been written. */
interface Anchor extends TimeRange {
  line: LogEvent;
  request: LogEvent[];
}

function anchorsIn(request: LogEvent[]): Anchor[] {
  return [...groupBy(request, ({ service }) => service).values()].flatMap((lines) => {
    const records = lines.filter(({ kind }) => kind === "request");
    // An exception that escapes the application fails the request, so a service that only succeeded is not searched.
    if (records.length && !records.some(isFailedRequest)) return [];
    const reports = lines.filter(isUnhandledException);
    return lines.flatMap((line): Anchor[] => {
      if (!line.traceId) return [];
      // Nothing follows the report of an unhandled exception.
      if (reports.some((report) => report.time >= line.time && poolThreadOf(report) === poolThreadOf(line))) return [];
      if (poolThreadOf(line)) return [{ line, request, from: line.time, to: threadDeadlineOf(line, request) + 1 }];
      const mayPrint = isFailedRequest(line) && !line.span?.proxy && !lines.some(({ error }) => error?.stack);
      return mayPrint
        ? [{ line, request, ...widenRange({ from: line.time, to: line.time + 1 }, MAX_STACK_GAP_MS) }]
        : [];
    });
  });
}

/** The lines with no id that may belong to these requests. With `errorsOnly`, the rest are not sought. */
export async function fetchOrphans(
  reader: StoreReader,
  requests: LogEvent[][],
  errorsOnly: boolean,
): Promise<LogEvent[]> {
  const anchors = requests.flatMap(anchorsIn);
  const pages = [...groupBy(anchors, ({ line }) => line.service)].map(([service, own]) => {
    const threads = [...new Set(own.flatMap(({ line }) => (poolThreadOf(line) ? line.span!.thread! : [])))];
    const kinds = errorsOnly ? IS_ERROR : threads.length ? equals("thread", ...threads) : IS_ORPHAN_STACK;
    const range = enclosingRange(own);
    return fetchUpTo(reader, { where: allOf(equals("service", service), HAS_NO_ID, kinds), range }, MAX_CANDIDATES);
  });
  const fetched = await Promise.all(pages);
  if (fetched.some(({ capped }) => capped)) {
    reader.warn({ code: "capped", message: "Too many lines have no id for all to be matched to their requests." });
  }
  const anchorsAt = groupBy(anchors, ({ line }) => poolThreadOf(line) ?? streamKeyOf(line));
  return fetched
    .flatMap(({ events }) => events)
    .filter((orphan) =>
      anchorsAt.get(poolThreadOf(orphan) ?? streamKeyOf(orphan))?.some(({ line, request, from, to }) => {
        if (orphan.time < from || orphan.time >= to) return false;
        return (
          isFailureLevel(orphan.level) ||
          isOrphanStack(orphan) ||
          claimFits({ orphan, owner: line, by: "thread" }, request)
        );
      }),
    );
}
