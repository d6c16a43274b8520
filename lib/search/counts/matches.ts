import type { Condition } from "@/lib/query/condition";
import type { StoreReader } from "@/lib/store/reader";
import type { Selection } from "@/lib/store/store";

/** Counts, in one aggregation, the selection's events and how many of them match each condition. */
export async function countMatches(reader: StoreReader, selection: Selection, conditions: Condition[]) {
  const metrics = Object.fromEntries(conditions.map((where, i) => [`q${i}`, { op: "count", where } as const]));
  const [row] = await reader.aggregate({ ...selection, metrics });
  return { total: row?.count ?? 0, counts: conditions.map((_, i) => row?.values[`q${i}`] ?? 0) };
}
