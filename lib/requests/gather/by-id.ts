import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { anyOf, equals } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import { fetchUpTo, type FetchedLines } from "@/lib/store/sample";
import type { TimeRange } from "@/lib/time/range";
import { groupBy, UnionFind } from "@/lib/util/collections";

/** A request id leads to a tracing id, which leads to the request ids of the other services. */
const MAX_LINK_ROUNDS = 3;
const MAX_LINKED_IDS = 1000;

/** Tracers log an id of all zeros when there is no trace. */
export const isRealId = (id: string | undefined): id is string => /[^0]/.test(id ?? "");

export const lowerCaseIdsOf = ({ traceId, otherId }: LogEvent): string[] =>
  [traceId, otherId].flatMap((id) => id?.toLowerCase() ?? []);

/** Fetches the lines that have these ids, and the lines that have any other id of the same requests. */
export async function fetchLinesByIds(
  reader: StoreReader,
  ids: string[],
  range: TimeRange,
  cap: number,
): Promise<FetchedLines> {
  const asked = new Set(ids.map((id) => id.toLowerCase()));
  const found = new Map<string, LogEvent>();
  for (let round = 0, wanted = ids; round < MAX_LINK_ROUNDS && wanted.length; round++) {
    const where = anyOf(equals("traceId", ...wanted), equals("otherId", ...wanted));
    const { events, capped } = await fetchUpTo(reader, { where, range }, cap);
    for (const event of events) found.set(event.id, event);
    if (capped || found.size > cap) return { events: [...found.values()].slice(0, cap), capped: true };
    const linked = events.flatMap(({ traceId, otherId }) => (traceId && isRealId(otherId) ? [traceId, otherId] : []));
    wanted = [...new Set(linked)].filter((id) => !asked.has(id.toLowerCase())).slice(0, MAX_LINKED_IDS);
    for (const id of wanted) asked.add(id.toLowerCase());
  }
  return { events: [...found.values()], capped: false };
}

/** Splits the lines of an id at each gap longer than `maxGapMs`, since some clients reuse an id. */
function splitAtGaps(lines: LogEvent[], maxGapMs: number): LogEvent[][] {
  const uses: LogEvent[][] = [];
  for (const line of lines) {
    const began = line.time - (line.durationMs ?? 0);
    let use = [line];
    // A request line is written at the request's end, so it joins all the earlier lines within its duration.
    while (uses.length && began - uses.at(-1)!.at(-1)!.time <= maxGapMs) {
      const earlier = uses.pop()!;
      earlier.push(...use);
      use = earlier;
    }
    uses.push(use);
  }
  return uses;
}

/** The lines of each request, oldest first. A line with no id is a request by itself. */
export function groupByRequest(events: LogEvent[], maxGapMs = Infinity): LogEvent[][] {
  const lines = [...new Map(events.map((event) => [event.id, event])).values()].sort(oldestFirst);
  const linkedIds = new UnionFind();
  for (const [first, second] of lines.map(lowerCaseIdsOf)) if (first && isRealId(second)) linkedIds.join(first, second);
  const byId = groupBy(lines, (line) => (line.traceId ? linkedIds.find(lowerCaseIdsOf(line)[0]!) : line));
  return [...byId.values()].flatMap((own) => splitAtGaps(own, maxGapMs));
}
