import { groupBy, UnionFind } from "@/lib/util/collections";
import { oldestFirst, type LogEvent } from "@/lib/event/event";
import { anyOf, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { fetchUpTo, type FetchedLines } from "@/lib/store/sample";

/** A request id leads to a tracing id, and that to the request ids of the other services. */
const MAX_LINK_ROUNDS = 3;
const MAX_LINKED_IDS = 1000;

/** Tracers log an id of all zeros when there is no trace. */
export const isRealId = (id: string | undefined): id is string => /[^0]/.test(id ?? "");

export const lowerCaseIdsOf = ({ traceId, otherId }: LogEvent): string[] =>
  [traceId, otherId].flatMap((id) => id?.toLowerCase() ?? []);

/** The lines that carry these ids, and those that carry another id of the same requests. */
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

/** Splits an id's lines where nothing happened for longer than `apartMs`, since some clients use an id again. */
function splitAtGaps(lines: LogEvent[], apartMs: number): LogEvent[][] {
  const uses: LogEvent[][] = [];
  for (const line of lines) {
    const began = line.time - (line.durationMs ?? 0);
    let use = [line];
    // A long request's record is written at its end, and ties together all that it spans.
    while (uses.length && began - uses.at(-1)!.at(-1)!.time <= apartMs) {
      const earlier = uses.pop()!;
      earlier.push(...use);
      use = earlier;
    }
    uses.push(use);
  }
  return uses;
}

/** The lines of each request, oldest first. A line with no id is a request by itself. */
export function groupByRequest(events: LogEvent[], apartMs = Infinity): LogEvent[][] {
  const lines = [...new Map(events.map((event) => [event.id, event])).values()].sort(oldestFirst);
  const same = new UnionFind();
  for (const [first, second] of lines.map(lowerCaseIdsOf)) if (first && isRealId(second)) same.join(first, second);
  const byId = groupBy(lines, (line) => (line.traceId ? same.find(lowerCaseIdsOf(line)[0]!) : line));
  return [...byId.values()].flatMap((own) => splitAtGaps(own, apartMs));
}
