import { allOf, equals, exists } from "@/lib/query/condition";
import { MAX_SERVICES } from "@/lib/requests/count/conditions";
import { isRealId } from "@/lib/requests/gather/by-id";
import type { StoreReader } from "@/lib/store/reader";
import { sampleLines } from "@/lib/store/sample";
import type { TimeRange } from "@/lib/time/range";
import { sumOf, UnionFind } from "@/lib/util/collections";

const ROUNDS = 3;
const LINES_PER_ROUND = 200;
/** A sample with fewer ids than this may by chance hold only those of a service's background jobs. */
const MIN_IDS = 10;

type IdField = "traceId" | "otherId";

/** Adds the ids that share a line with one of these. As few as one line in hundreds has both, so a sample would miss it. */
async function withTheirOtherIds(reader: StoreReader, range: TimeRange, ids: string[]): Promise<string[]> {
  const beside = (known: IdField, other: IdField) =>
    reader.aggregate({ range, where: equals(known, ...ids), by: [{ terms: other, size: ids.length }] });
  const rows = await Promise.all([beside("traceId", "otherId"), beside("otherId", "traceId")]);
  return [...new Set([...ids, ...rows.flat().map(({ keys }) => String(keys[0]))])].filter(isRealId);
}

/** Joins the services that log the same one of these ids. */
async function joinByIds(reader: StoreReader, range: TimeRange, ids: string[], joined: UnionFind): Promise<void> {
  const byService = { terms: "service", size: MAX_SERVICES } as const;
  const servicesWith = (field: IdField) =>
    reader.aggregate({ range, where: equals(field, ...ids), by: [byService, { terms: field, size: ids.length }] });
  const firstServiceOf = new Map<string, string>();
  for (const { keys } of (await Promise.all([servicesWith("traceId"), servicesWith("otherId")])).flat()) {
    const [service, id] = [String(keys[0]), String(keys[1]).toLowerCase()];
    if (firstServiceOf.has(id)) joined.join(firstServiceOf.get(id)!, service);
    else firstServiceOf.set(id, service);
  }
}

/**
 * The services whose sampled ids connect them to none of `entries`, directly or through other services.
 * Each round samples only the services that are still undecided, so that busy services do not crowd out quiet ones.
 */
export async function findUnlinked(
  reader: StoreReader,
  range: TimeRange,
  linesWithId: Map<string, number>,
  entries: string[],
): Promise<Set<string>> {
  const joined = new UnionFind();
  const sampled = new Map(
    [...linesWithId].flatMap(([service, lines]) => (lines ? [[service, new Set<string>()]] : [])),
  );
  const isLinked = (service: string): boolean => entries.some((entry) => joined.find(entry) === joined.find(service));
  const isWellSampled = (service: string): boolean => sampled.get(service)!.size >= MIN_IDS;
  const unlinked = (): string[] => [...sampled.keys()].filter((service) => !isLinked(service));

  for (let round = 0; round < ROUNDS; round++) {
    const undecided = unlinked().filter((service) => !isWellSampled(service));
    if (!undecided.length) break;
    const where = allOf(exists("traceId"), equals("service", ...undecided));
    const total = sumOf(undecided, (service) => linesWithId.get(service)!);
    const { events, share } = await sampleLines(reader, { range, where, total, brief: true }, LINES_PER_ROUND);
    for (const { service, traceId } of events) sampled.get(service)?.add(traceId!);
    const ids = [...new Set(events.map(({ traceId }) => traceId!))].filter(isRealId);
    if (ids.length) await joinByIds(reader, range, await withTheirOtherIds(reader, range, ids), joined);
    if (share === 1) break;
  }
  return new Set(unlinked().filter(isWellSampled));
}
