import { allOf, ALWAYS, equals } from "@/lib/query/condition";
import type { TimeRange } from "@/lib/time/range";
import type { StoreReader } from "@/lib/store/reader";
import type { CountedGroup } from "./count-groups";
import type { GroupLink } from "./group";

const LOOKBACK_MS = 7 * 86_400_000;
/** By chance alone, a steady error is silent for this many of its usual gaps less than once in 100 times. */
const SILENT_GAPS = 5;

const withLookback = ({ from, to }: TimeRange): TimeRange => ({ from: Math.max(0, from - LOOKBACK_MS), to });

/** From the first line of any kind in the week before the range, to the range's last. */
export async function findLoggedRange(reader: StoreReader, range: TimeRange): Promise<TimeRange> {
  const [first, last] = await Promise.all([
    reader.page({ range: withLookback(range), where: ALWAYS, limit: 1, oldestFirst: true, brief: true }),
    reader.page({ range, where: ALWAYS, limit: 1, brief: true }),
  ]);
  return { from: first.events[0]?.time ?? range.from, to: (last.events[0]?.time ?? range.to) + 1 };
}

/** The groups that began in the range: absent in the week before it, and from enough logs for that to mean something. */
export async function findNewGroups(
  reader: StoreReader,
  counted: CountedGroup[],
  range: TimeRange,
  logged: TimeRange,
): Promise<Set<string>> {
  if (!counted.length) return new Set();
  const hashes = counted.map(({ group }) => group.hash);
  const earlier =
    logged.from >= range.from
      ? []
      : await reader.aggregate({
          range: { from: logged.from, to: range.from },
          where: equals("error.hash", ...hashes),
          by: [{ terms: "error.hash", size: hashes.length }],
        });
  const known = new Set(earlier.map(({ keys }) => keys[0]));
  const fresh = counted.filter(({ group: { hash, firstSeen, count } }) => {
    const first = Date.parse(firstSeen);
    const usualGap = Math.max(1000, (logged.to - first) / count);
    const long = Math.max(SILENT_GAPS * usualGap, (logged.to - logged.from) / 10);
    return !known.has(hash) && first - logged.from > Math.min(long, LOOKBACK_MS / 2);
  });
  return new Set(fresh.map(({ group }) => group.hash));
}

/** Once it is compiled, code that keeps throwing one of these gets a shared instance with no message and no stack. */
const FAST_THROWN = /^java\.lang\.(?:NullPointer|Arithmetic|ArrayIndexOutOfBounds|ArrayStore|ClassCast)Exception$/;

/** For each stackless group, the service's largest group of the same type that has a stack. */
export async function findLikelyGroups(
  reader: StoreReader,
  counted: CountedGroup[],
  range: TimeRange,
): Promise<Map<string, GroupLink>> {
  const stackless = counted.filter(
    // A line that only quotes the exception has lost no stack.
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
