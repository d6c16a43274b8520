import { z } from "zod";
import { allOf, equals, exists } from "@/lib/query/condition";
import type { StateStore } from "@/lib/state/state";
import type { StoreReader } from "@/lib/store/reader";
import { closedRange } from "@/lib/store/select";
import type { Selection } from "@/lib/store/store";
import { bucketEdges } from "@/lib/time/buckets";
import { findCauses } from "./causes";
import { countGroups, type CountedGroup } from "./count-groups";
import { errorGroupSchema, type ErrorGroup } from "./group";
import { findLikelyGroups, findNewGroups, findLoggedRange, riseOf } from "./history";
import { GROUP_FILTERS, type GroupFilter, type GroupSort } from "./list-options";
import { triageIn, withTriage } from "./triage";

export interface GroupOptions {
  state: StateStore;
  /** The zone of the trend's buckets. */
  tz?: string;
  /** About how many buckets a trend has. */
  buckets?: number;
  /** Skips the costly reads that tell whether a group with no stack is an echo. */
  skipCauses?: boolean;
}

interface ListOptions extends GroupOptions {
  sort?: GroupSort;
  show?: GroupFilter;
  limit?: number;
}

export const errorListSchema = z.object({
  groups: z.array(errorGroupSchema),
  echoes: z.array(errorGroupSchema).describe("Groups that report that a request or a call failed, but not why"),
  totals: z.record(z.enum(GROUP_FILTERS), z.number()).describe("Groups for each value of show, before the limit"),
  edges: z.array(z.number()).describe("The edges of the trends' buckets, in epoch milliseconds"),
});

/** An error with no stack on a request line or a call's line may be an echo, which only repeats a deeper error. */
const mayEcho = ({ group, newest }: CountedGroup): boolean =>
  group.basis === "message" && Boolean(newest.kind && newest.traceId);

/** The selection's groups, largest first. Finding a cause is costly, so only possible echoes get `followsFrom`. */
export async function readGroups(
  reader: StoreReader,
  selection: Selection,
  { state, tz = "UTC", buckets = 30, skipCauses }: GroupOptions,
): Promise<{ counted: CountedGroup[]; edges: number[] }> {
  const range = await closedRange(reader, { ...selection, where: allOf(exists("error.hash"), selection.where) });
  const edges = bucketEdges(range, tz, buckets);
  const [counted, logged, triages] = await Promise.all([
    countGroups(reader, { ...selection, range }, edges),
    findLoggedRange(reader, range),
    triageIn(state).list(reader),
  ]);
  const possibleEchoes = skipCauses ? [] : counted.filter(mayEcho).map(({ group }) => group.hash);
  const [newHashes, likely, causes] = await Promise.all([
    findNewGroups(reader, counted, range, logged),
    findLikelyGroups(reader, counted, range),
    possibleEchoes.length
      ? findCauses(reader, { range, where: allOf(equals("error.hash", ...possibleEchoes), selection.where) })
      : undefined,
  ]);
  const triageOf = new Map(triages.map((triage) => [triage.hash, triage]));
  const complete = (group: ErrorGroup): ErrorGroup => ({
    ...withTriage(group, triageOf.get(group.hash)),
    ...riseOf(group.trend, edges, logged),
    isNew: newHashes.has(group.hash),
    followsFrom: causes?.get(group.hash),
    likelyGroup: likely.get(group.hash),
  });
  return { edges, counted: counted.map(({ group, newest }) => ({ group: complete(group), newest })) };
}

const SORT_KEYS: Record<GroupSort, (group: ErrorGroup) => number> = {
  count: (group) => group.count,
  newest: (group) => Date.parse(group.firstSeen),
  rising: (group) => group.rise,
  users: (group) => group.users,
};

const isEcho = ({ group }: CountedGroup): boolean => group.basis === "status" || Boolean(group.followsFrom);

const isShown = ({ state }: ErrorGroup, show: GroupFilter): boolean =>
  show === "all" || show === (state === "regressed" ? "open" : state);

export async function listErrorGroups(reader: StoreReader, selection: Selection, options: ListOptions) {
  const { sort = "count", show = "all", limit = 100 } = options;
  const { counted, edges } = await readGroups(reader, selection, options);
  const pick = (echoes: boolean, filter: GroupFilter): ErrorGroup[] =>
    counted
      .filter((entry) => isEcho(entry) === echoes && isShown(entry.group, filter))
      .map(({ group }) => group)
      .sort((a, b) => SORT_KEYS[sort](b) - SORT_KEYS[sort](a));
  const total = (filter: GroupFilter): number => pick(false, filter).length;
  return {
    groups: pick(false, show).slice(0, limit),
    echoes: pick(true, show).slice(0, limit),
    totals: { open: total("open"), resolved: total("resolved"), ignored: total("ignored"), all: total("all") },
    edges,
  };
}
