import { UnionFind } from "@/lib/util/collections";
import { allOf, equals, exists } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import { sampleLines } from "@/lib/store/sample";

const ROUNDS = 3;
const LINES_PER_ROUND = 200;
/** With fewer ids than this, chance may have picked only those of a service's jobs. */
const MIN_IDS = 10;
const MAX_SERVICES = 200;

type IdField = "traceId" | "otherId";

/** Tracers write all zeros where there is no id. */
const isId = (id: string): boolean => /[^0]/.test(id);

/** These ids, and those that a line gives beside one of them. Such a line may be one in hundreds, which no sample would hold. */
async function withTheirOtherIds(reader: StoreReader, range: TimeRange, ids: string[]): Promise<string[]> {
  const beside = (known: IdField, other: IdField) =>
    reader.aggregate({ range, where: equals(known, ...ids), by: [{ terms: other, size: ids.length }] });
  const rows = await Promise.all([beside("traceId", "otherId"), beside("otherId", "traceId")]);
  return [...new Set([...ids, ...rows.flat().map(({ keys }) => String(keys[0]))])].filter(isId);
}

/** Joins the services that have a line with the same one of these ids. */
async function joinByIds(reader: StoreReader, range: TimeRange, ids: string[], joined: UnionFind): Promise<void> {
  const holders = (field: IdField) =>
    reader.aggregate({
      range,
      where: equals(field, ...ids),
      by: [
        { terms: "service", size: MAX_SERVICES },
        { terms: field, size: ids.length },
      ],
    });
  const firstHolder = new Map<string, string>();
  for (const { keys } of (await Promise.all([holders("traceId"), holders("otherId")])).flat()) {
    const [service, id] = [String(keys[0]), String(keys[1]).toLowerCase()];
    if (firstHolder.has(id)) joined.join(firstHolder.get(id)!, service);
    else firstHolder.set(id, service);
  }
}

/**
 * The services whose sampled ids lead to none of `entries`, directly or through other services.
 * `linesWithId` says how many each has. Each round samples only those still in doubt, so that a quiet one gets its turn.
 */
export async function findUnlinked(
  reader: StoreReader,
  range: TimeRange,
  linesWithId: Map<string, number>,
  entries: string[],
): Promise<Set<string>> {
  const joined = new UnionFind();
  const sampled = new Map([...linesWithId.keys()].map((service) => [service, new Set<string>()]));
  const isLinked = (service: string): boolean => entries.some((entry) => joined.find(entry) === joined.find(service));
  const isWellSampled = (service: string): boolean => sampled.get(service)!.size >= MIN_IDS;
  const unlinked = (): string[] => [...sampled.keys()].filter((service) => !isLinked(service));

  for (let round = 0; round < ROUNDS; round++) {
    const doubtful = unlinked().filter((service) => !isWellSampled(service));
    if (!doubtful.length) break;
    const where = allOf(exists("traceId"), equals("service", ...doubtful));
    const total = doubtful.reduce((sum, service) => sum + linesWithId.get(service)!, 0);
    const { events, share } = await sampleLines(reader, { range, where, total, brief: true }, LINES_PER_ROUND);
    for (const { service, traceId } of events) sampled.get(service)?.add(traceId!);
    const ids = [...new Set(events.map(({ traceId }) => traceId!))].filter(isId);
    if (ids.length) await joinByIds(reader, range, await withTheirOtherIds(reader, range, ids), joined);
    if (share === 1) break;
  }
  return new Set(unlinked().filter(isWellSampled));
}
