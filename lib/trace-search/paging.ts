import { z } from "zod";
import { Problem } from "@/lib/util/problem";
import { allOf } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import { isInRange, IS_ERROR, IS_IN_VISIT } from "@/lib/requests/count/conditions";
import { inPeriods } from "@/lib/requests/count/id-periods";
import { sampleVisits, type VisitScope } from "@/lib/requests/count/sample-visits";
import type { StoreReader } from "@/lib/store/reader";
import { MAX_PAGE_SIZE, type Selection } from "@/lib/store/store";
import {
  requestRowSchema,
  rowOfEvent,
  rowOfVisit,
  type InferredVisit,
  type RequestRow,
} from "@/lib/requests/request-row";

export const requestPageSchema = z.object({ requests: z.array(requestRowSchema), nextCursor: z.string().optional() });
export type RequestPage = z.infer<typeof requestPageSchema>;

/** Visits that are too many to have been read, and are read from the newest back. */
interface UnreadVisits extends VisitScope {
  keep(visit: InferredVisit): boolean;
  onlyFailed: boolean;
}

interface Paging {
  lines: Selection;
  visits: InferredVisit[] | UnreadVisits;
  sort: "newest" | "slowest";
  limit: number;
  cursor?: string;
}

const SORT_KEY = z.object({ time: z.number(), durationMs: z.number().optional(), id: z.string() });
type SortKey = z.infer<typeof SORT_KEY>;

/** A page merges two lists. `lines` is the store's cursor, or null past the last; `after` is the last visit listed. */
const CURSOR = z.object({ lines: z.string().nullable().optional(), after: SORT_KEY.optional() });
/** Sets such a cursor apart from the store's own, which serves where there are only request lines. */
const CURSOR_PREFIX = "~";
const LINES_PER_VISIT = 10;

function parseCursor(cursor?: string): z.infer<typeof CURSOR> {
  if (!cursor?.startsWith(CURSOR_PREFIX)) return { lines: cursor };
  try {
    return CURSOR.parse(JSON.parse(Buffer.from(cursor.slice(CURSOR_PREFIX.length), "base64url").toString()));
  } catch {
    throw new Problem("bad_cursor", "This cursor is not from this search. Start again from the first page.");
  }
}

function comparatorOf(sort: Paging["sort"]): (a: SortKey, b: SortKey) => number {
  return (a, b) =>
    (sort === "slowest" ? (b.durationMs ?? -1) - (a.durationMs ?? -1) : 0) ||
    b.time - a.time ||
    a.id.localeCompare(b.id);
}

/** At least `wanted` of the newest visits that pass, if there are so many. Each round reads further back. */
async function readNewestVisits(
  reader: StoreReader,
  unread: UnreadVisits,
  whole: TimeRange,
  wanted: number,
): Promise<InferredVisit[]> {
  const having = unread.onlyFailed ? IS_ERROR : allOf(IS_IN_VISIT, unread.where);
  const found = new Map<string, InferredVisit>();
  let limit = wanted * (unread.onlyFailed ? 2 : LINES_PER_VISIT);
  for (let to = whole.to; ; limit *= 2) {
    const where = allOf(inPeriods(unread.idPeriods), having);
    const page = await reader.page({
      range: { ...whole, to },
      where,
      limit: Math.min(limit, MAX_PAGE_SIZE),
      brief: true,
    });
    const from = page.nextCursor ? page.events.at(-1)!.time : whole.from;
    const stratum = { where: having, size: 2 * page.events.length };
    const read = stratum.size ? await sampleVisits(reader, unread, { from, to }, stratum) : [];
    for (const visit of read.flatMap(({ visits }) => visits))
      if (isInRange(whole, visit.time) && unread.keep(visit)) found.set(visit.id, visit);
    if (from <= whole.from) return [...found.values()];
    // A visit may end after its matching line, so one that is not read yet may be newer than the oldest of these.
    const longestMs = [...found.values()].reduce((most, { durationMs = 0 }) => Math.max(most, durationMs), 0);
    const settled = [...found.values()].filter(({ time }) => time >= from + longestMs);
    if (settled.length >= wanted) return settled;
    to = from;
  }
}

/** One page of the requests that have request lines and of those that have none, in one order. */
export async function readRequestPage(reader: StoreReader, paging: Paging): Promise<RequestPage> {
  const { lines, visits, sort, limit } = paging;
  const { lines: cursor, after } = parseCursor(paging.cursor);
  const order = comparatorOf(sort);
  const isLeft = (visit: SortKey): boolean => !after || order(after, visit) < 0;
  const sortBy = sort === "slowest" ? { field: "durationMs" as const, descending: true } : undefined;
  const readLines = (count: number) =>
    cursor === null ? { events: [], nextCursor: undefined } : reader.page({ ...lines, limit: count, cursor, sortBy });
  const [page, found] = await Promise.all([
    readLines(limit),
    Array.isArray(visits)
      ? visits.filter(isLeft)
      : readNewestVisits(
          reader,
          { ...visits, keep: (visit) => visits.keep(visit) && isLeft(visit) },
          { from: lines.range.from, to: after ? after.time + 1 : lines.range.to },
          limit + 1,
        ),
  ]);
  if (!found.length && !after) return { requests: page.events.map(rowOfEvent), nextCursor: page.nextCursor };

  const [recorded, inferred] = [page.events.map(rowOfEvent), found.sort(order).map(rowOfVisit)];
  const requests: RequestRow[] = [];
  let last: SortKey | undefined = after;
  while (requests.length < limit && (recorded.length || inferred.length)) {
    const isVisit = !recorded.length || (inferred.length > 0 && order(inferred[0]!, recorded[0]!) < 0);
    requests.push((isVisit ? inferred : recorded).shift()!);
    if (isVisit) last = SORT_KEY.parse(requests.at(-1));
  }
  if (!recorded.length && !inferred.length && !page.nextCursor) return { requests };
  const taken = page.events.length - recorded.length;
  const next = !recorded.length ? (page.nextCursor ?? null) : taken ? (await readLines(taken)).nextCursor : cursor;
  return {
    requests,
    nextCursor: CURSOR_PREFIX + Buffer.from(JSON.stringify({ lines: next, after: last })).toString("base64url"),
  };
}
