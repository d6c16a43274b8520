import { z } from "zod";
import { allOf } from "@/lib/query/condition";
import { IS_ERROR, IS_IN_VISIT, isInRange } from "@/lib/requests/count/conditions";
import { inPeriods } from "@/lib/requests/count/id-periods";
import { sampleVisits, type VisitScope } from "@/lib/requests/count/sample-visits";
import { requestRowSchema, rowOfEvent, rowOfVisit, type InferredVisit } from "@/lib/requests/request-row";
import type { StoreReader } from "@/lib/store/reader";
import { MAX_PAGE_SIZE, type Selection } from "@/lib/store/store";
import type { TimeRange } from "@/lib/time/range";
import { Problem } from "@/lib/util/problem";

export const requestPageSchema = z.object({ requests: z.array(requestRowSchema), nextCursor: z.string().optional() });
export type RequestPage = z.infer<typeof requestPageSchema>;

/** Describes visits that are too many to read at once, and so are read page by page from the newest back. */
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

const sortKeySchema = z.object({ time: z.number(), durationMs: z.number().optional(), id: z.string() });
type SortKey = z.infer<typeof sortKeySchema>;

/** `lines` is the store's cursor for request lines, or null at their end. `after` is the last visit listed. */
const cursorSchema = z.object({ lines: z.string().nullable().optional(), after: sortKeySchema.optional() });
/** Tells such a cursor from the store's own, which is used as it is when there are only request lines. */
const CURSOR_PREFIX = "~";
const LINES_PER_VISIT = 10;

function parseCursor(cursor?: string): z.infer<typeof cursorSchema> {
  if (!cursor?.startsWith(CURSOR_PREFIX)) return { lines: cursor };
  try {
    return cursorSchema.parse(JSON.parse(Buffer.from(cursor.slice(CURSOR_PREFIX.length), "base64url").toString()));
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

/** Reads at least `wanted` of the newest visits that pass the filter, if there are so many, going back in rounds. */
async function readNewestVisits(reader: StoreReader, unread: UnreadVisits, range: TimeRange, wanted: number) {
  const lineFilter = unread.onlyFailed ? IS_ERROR : allOf(IS_IN_VISIT, unread.where);
  const found = new Map<string, InferredVisit>();
  let limit = wanted * (unread.onlyFailed ? 2 : LINES_PER_VISIT);
  for (let to = range.to; ; limit *= 2) {
    const selection = { range: { ...range, to }, where: allOf(inPeriods(unread.idPeriods), lineFilter) };
    const page = await reader.page({ ...selection, limit: Math.min(limit, MAX_PAGE_SIZE), brief: true });
    const from = page.nextCursor ? page.events.at(-1)!.time : range.from;
    const sampling = { range: { from, to }, where: lineFilter, size: 2 * page.events.length };
    const read = sampling.size ? await sampleVisits(reader, unread, sampling) : [];
    for (const visit of read.flatMap(({ visits }) => visits))
      if (isInRange(range, visit.time) && unread.keep(visit)) found.set(visit.id, visit);
    if (from <= range.from) return [...found.values()];
    // A visit can end after its matching line, so an unread visit may be newer than the oldest of those found.
    const longestMs = [...found.values()].reduce((most, { durationMs = 0 }) => Math.max(most, durationMs), 0);
    const settled = [...found.values()].filter(({ time }) => time >= from + longestMs);
    if (settled.length >= wanted) return settled;
    to = from;
  }
}

/** Reads one page, merging the requests that have request lines with the inferred visits in one order. */
export async function readRequestPage(reader: StoreReader, paging: Paging): Promise<RequestPage> {
  const { lines, visits, sort, limit } = paging;
  const { lines: cursor, after } = parseCursor(paging.cursor);
  const order = comparatorOf(sort);
  const isUnlisted = (visit: SortKey): boolean => !after || order(after, visit) < 0;
  const sortBy = sort === "slowest" ? { field: "durationMs" as const, descending: true } : undefined;
  const readLines = (count: number) =>
    cursor === null ? { events: [], nextCursor: undefined } : reader.page({ ...lines, limit: count, cursor, sortBy });
  const range = { ...lines.range, ...(after && { to: after.time + 1 }) };
  const readingVisits = Array.isArray(visits)
    ? visits.filter(isUnlisted)
    : readNewestVisits(reader, { ...visits, keep: (one) => visits.keep(one) && isUnlisted(one) }, range, limit + 1);
  const [page, found] = await Promise.all([readLines(limit), readingVisits]);
  if (!found.length && !after) return { requests: page.events.map(rowOfEvent), nextCursor: page.nextCursor };

  const [recorded, inferred] = [page.events.map(rowOfEvent), found.sort(order).map(rowOfVisit)];
  const requests: RequestPage["requests"] = [];
  let last: SortKey | undefined = after;
  while (requests.length < limit && (recorded.length || inferred.length)) {
    const isVisit = !recorded.length || (inferred.length > 0 && order(inferred[0]!, recorded[0]!) < 0);
    requests.push((isVisit ? inferred : recorded).shift()!);
    if (isVisit) last = sortKeySchema.parse(requests.at(-1));
  }
  if (!recorded.length && !inferred.length && !page.nextCursor) return { requests };
  // If only some of the store's page was listed, it is read again with that limit, for a cursor just past those.
  const taken = page.events.length - recorded.length;
  const next = !recorded.length ? (page.nextCursor ?? null) : taken ? (await readLines(taken)).nextCursor : cursor;
  const json = JSON.stringify({ lines: next, after: last });
  return { requests, nextCursor: CURSOR_PREFIX + Buffer.from(json).toString("base64url") };
}
