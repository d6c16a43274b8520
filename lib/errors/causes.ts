import type { LogEvent } from "@/lib/event/event";
import { allOf, equals, exists } from "@/lib/query/condition";
import type { Reader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";
import type { Cause } from "./group";

const GROUPS_SAMPLED = 60;
const REQUESTS_PER_GROUP = 8;
const NEEDED_SHARE = 0.7;
/** Lines further apart than this belong to two requests that share an id. */
const SAME_REQUEST_MS = 60_000;

/** A few request ids for each of the largest groups. */
export async function sampleRequests(reader: Reader, { range, where }: Selection): Promise<Map<string, string[]>> {
  const rows = await reader.aggregate({
    range,
    where: allOf(exists("error.hash"), exists("traceId"), where),
    by: [
      { terms: "error.hash", size: GROUPS_SAMPLED },
      { terms: "traceId", size: REQUESTS_PER_GROUP },
    ],
  });
  const ids = new Map<string, string[]>();
  for (const [hash, id] of rows.map(({ keys }) => keys.map(String))) ids.set(hash!, [...(ids.get(hash!) ?? []), id!]);
  return ids;
}

/** Whether `cause` can have led to `effect`, in the request that both belong to. */
function precedes(cause: LogEvent, effect: LogEvent): boolean {
  if (cause.error!.hash === effect.error!.hash || cause.error!.basis === "status") return false;
  if (Math.abs(cause.time - effect.time) > SAME_REQUEST_MS) return false;
  // A line that only reports a status has no error of its own to be earlier.
  return effect.error!.basis === "status" || cause.time < effect.time;
}

function causeOf(hash: string, requests: LogEvent[][]): Cause | undefined {
  const tally = new Map<string, { cause: LogEvent; shared: number; deepest: number }>();
  for (const errors of requests) {
    const effect = errors.findLast((event) => event.error!.hash === hash);
    const causes = effect ? errors.filter((event) => precedes(event, effect)) : [];
    for (const [key, cause] of new Map(causes.map((event) => [event.error!.hash, event]))) {
      const { shared = 0, deepest = 0 } = tally.get(key) ?? {};
      tally.set(key, { cause, shared: shared + 1, deepest: deepest + Number(key === causes[0]!.error!.hash) });
    }
  }
  const [best] = [...tally.values()]
    .filter(({ shared }) => shared >= NEEDED_SHARE * requests.length)
    .sort((a, b) => b.deepest - a.deepest || b.shared - a.shared);
  if (!best) return undefined;
  const { error, service, message } = best.cause;
  const link = { hash: error!.hash, type: error!.type, message: (error!.message ?? message).slice(0, 500), service };
  return { ...link, shared: best.shared, sampled: requests.length };
}

/** For each sampled group, the deeper error that most of its requests also had. */
export async function findCauses(
  reader: Reader,
  samples: Map<string, string[]>,
  { range }: Selection,
): Promise<Map<string, Cause>> {
  const ids = [...new Set([...samples.values()].flat())];
  if (!ids.length) return new Map();
  const { events } = await reader.page({
    range: { from: Math.max(0, range.from - SAME_REQUEST_MS), to: range.to },
    where: allOf(equals("traceId", ...ids), exists("error.hash")),
    limit: 5000,
    oldestFirst: true,
  });
  const byRequest = new Map(ids.map((id) => [id, [] as LogEvent[]]));
  for (const event of events) byRequest.get(event.traceId!)?.push(event);
  const causes = new Map<string, Cause>();
  for (const [hash, sampled] of samples) {
    const cause = causeOf(
      hash,
      sampled.map((id) => byRequest.get(id)!),
    );
    if (cause) causes.set(hash, cause);
  }
  return causes;
}
