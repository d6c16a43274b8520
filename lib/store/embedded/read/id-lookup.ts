// Finds the events of a few request ids by their hashes: in the `ids` table, and by a scan of the events that it does not cover.
import type { DuckDBConnection } from "@duckdb/node-api";
import { hashOfId } from "@/lib/event/id-hash";
import { allOf, compileCondition, type Condition } from "@/lib/query/condition";
import { groupBy } from "@/lib/util/collections";
import type { Selection } from "../../store";
import { conditionSql, ID_HASH_COLUMNS, rangeSql } from "../conditions";
import { rowsOf, type Bindings } from "../statements";

/** A timeline asks for at most this many ids. A read of more ids is for an analysis, and queues with the scans. */
const MAX_LOOKUP_IDS = 20;

interface IdHash {
  column: string;
  value: number;
}

/** Every matching event has one of these id hashes. Undefined when the condition does not require an id. */
export function idHashesOf(condition: Condition): IdHash[] | undefined {
  return compileCondition<IdHash[] | undefined>(condition, {
    and: (parts) => parts.find(Boolean),
    or: (parts) => (parts.every((part) => part !== undefined) ? parts.flat() : undefined),
    not: () => undefined,
    leaf(leaf) {
      const column = leaf.op === "equals" && ID_HASH_COLUMNS[leaf.field];
      return column ? leaf.values.map((id) => ({ column, value: hashOfId(id) })) : undefined;
    },
  });
}

export const isIdLookup = (where: Condition): boolean => (idHashesOf(where)?.length ?? Infinity) <= MAX_LOOKUP_IDS;

/** A file's events are stored next to each other, so a test of the service lets a scan skip most row groups. */
function serviceConditionOf(where: Condition): Condition {
  const parts = where.op === "and" ? where.of : [];
  return allOf(...parts.filter((part) => part.op === "equals" && part.field === "service"));
}

function candidatesSql(hashes: IdHash[], { range, where }: Selection, summarised: number, bind: Bindings): string {
  const inRange = rangeSql(range, bind);
  const distinct = (wanted: IdHash[]): number[] => [...new Set(wanted.map(({ value }) => value))];
  const scan = (table: string, column: string, values: number[]): string => {
    const test = values.length === 1 ? `= ${bind.integer(values[0]!)}` : `IN (SELECT unnest(${bind.integers(values)}))`;
    return `SELECT sequence FROM ${table} WHERE ${column} ${test} AND ${inRange}`;
  };
  // With many hashes no row group of `ids` could be skipped, whereas the time range does skip those of `events`.
  const indexed = hashes.length <= MAX_LOOKUP_IDS ? summarised : 0;
  const unindexed = `sequence > ${bind.long(indexed)} AND ${conditionSql(serviceConditionOf(where), bind)}`;
  // Each column has its own scan, since an OR across two columns reads all of both.
  const byColumn = [...groupBy(hashes, ({ column }) => column)];
  const scans = byColumn.map(([column, wanted]) => `${scan("events", column, distinct(wanted))} AND ${unindexed}`);
  if (indexed) scans.push(...distinct(hashes).map((value) => scan("ids", "key", [value])));
  return scans.join(" UNION ALL ");
}

/**
 * The sequences of the events that have the selection's id hashes. The caller must still test the condition on them.
 * Undefined if the selection requires no id, or if there are more than `limit`.
 */
export async function findCandidates(
  connection: DuckDBConnection,
  selection: Selection,
  { summarised, limit }: { summarised: number; limit: number },
): Promise<number[] | undefined> {
  const hashes = idHashesOf(selection.where);
  if (!hashes?.length) return undefined;
  const sql = (bind: Bindings) => `${candidatesSql(hashes, selection, summarised, bind)} LIMIT ${bind.long(limit + 1)}`;
  const rows = await rowsOf<{ sequence: number }>(connection, sql);
  return rows.length > limit ? undefined : rows.map((row) => row.sequence);
}
