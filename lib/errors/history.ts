import { allOf, ALWAYS, equals } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import type { TimeRange } from "@/lib/time/range";
import { DAY_MS } from "@/lib/time/units";
import { sumOf } from "@/lib/util/collections";
import type { CountedGroup } from "./count-groups";
import type { GroupLink } from "./group";

const LOOKBACK_MS = 7 * DAY_MS;
/** An error at a steady rate stays silent for this many of its average gaps with a probability of under 1%. */
const SILENT_GAPS = 5;

const withLookback = ({ from, to }: TimeRange): TimeRange => ({ from: Math.max(0, from - LOOKBACK_MS), to });

/** The time from the first event to the last, of any kind, within the range and the week before it. */
export async function findLoggedRange(reader: StoreReader, range: TimeRange): Promise<TimeRange> {
  const [first, last] = await Promise.all([
    reader.page({ range: withLookback(range), where: ALWAYS, limit: 1, oldestFirst: true, brief: true }),
    reader.page({ range, where: ALWAYS, limit: 1, brief: true }),
  ]);
  return { from: first.events[0]?.time ?? range.from, to: (last.events[0]?.time ?? range.to) + 1 };
}

/**
 * The hashes of the groups that began in the range. A group must be absent from the week before it, and the logs must
 * reach back far enough before its first event that its absence is unlikely to be chance.
 */
export async function findNewGroups(reader: StoreReader, counted: CountedGroup[], range: TimeRange, logged: TimeRange) {
  if (!counted.length) return new Set<string>();
  const hashes = counted.map(({ group }) => group.hash);
  const before = { range: { from: logged.from, to: range.from }, where: equals("error.hash", ...hashes) };
  const hasHistory = logged.from < range.from;
  const earlier = hasHistory
    ? await reader.aggregate({ ...before, by: [{ terms: "error.hash", size: hashes.length }] })
    : [];
  const known = new Set(earlier.map(({ keys }) => keys[0]));
  const newGroups = counted.filter(({ group: { hash, firstSeen, count } }) => {
    const first = Date.parse(firstSeen);
    const usualGap = Math.max(1000, (logged.to - first) / count);
    const requiredSilence = Math.max(SILENT_GAPS * usualGap, (logged.to - logged.from) / 10);
    return !known.has(hash) && first - logged.from > Math.min(requiredSilence, LOOKBACK_MS / 2);
  });
  return new Set(newGroups.map(({ group }) => group.hash));
}

/** When compiled code throws one of these often, the JVM reuses an instance with no message and no stack. */
const FAST_THROWN = /^java\.lang\.(?:NullPointer|Arithmetic|ArrayIndexOutOfBounds|ArrayStore|ClassCast)Exception$/;

/** For each group whose stack the JVM dropped, finds the service's largest group of the same type that has a stack. */
export async function findLikelyGroups(
  reader: StoreReader,
  counted: CountedGroup[],
  range: TimeRange,
): Promise<Map<string, GroupLink>> {
  const stackless = counted.filter(
    // A message that only quotes an exception, as `Type: text`, never had a stack.
    ({ group, newest }) =>
      group.basis === "message" && FAST_THROWN.test(group.type ?? "") && !newest.message.includes(`${group.type}: `),
  );
  if (!stackless.length) return new Map();
  const rows = await reader.aggregate({
    range: withLookback(range),
    where: allOf(
      equals("error.type", ...stackless.map(({ group }) => group.type!)),
      equals("service", ...stackless.map(({ newest }) => newest.service)),
    ),
    by: [
      { terms: "service", size: stackless.length },
      { terms: "error.hash", size: 100 },
    ],
    sample: true,
  });
  const samples = rows.toSorted((a, b) => b.count - a.count).flatMap(({ sample }) => sample ?? []);
  return new Map(
    stackless.flatMap(({ group, newest: { service } }) => {
      const error = samples.find(
        (sample) => sample.service === service && sample.error?.basis === "stack" && sample.error.type === group.type,
      )?.error;
      return error ? [[group.hash, { hash: error.hash, type: error.type, message: error.message ?? "", service }]] : [];
    }),
  );
}

/** Compares the last third of a trend with the rate before it. Buckets outside `logged` are ignored. */
export function riseOf(trend: number[], edges: number[], logged: TimeRange): { rise: number; rising: boolean } {
  const counts = trend.filter((_, i) => edges[i + 1]! > logged.from && edges[i]! < logged.to);
  const cut = counts.length - Math.round(counts.length / 3);
  if (cut === counts.length) return { rise: 0, rising: false };
  const recent = sumOf(counts.slice(cut), Number);
  const expected = (sumOf(counts.slice(0, cut), Number) / cut) * (counts.length - cut);
  const rise = Math.round(((recent - expected) / Math.sqrt(expected + 1)) * 10) / 10;
  return { rise, rising: rise >= 4 && recent >= 2 * expected };
}
