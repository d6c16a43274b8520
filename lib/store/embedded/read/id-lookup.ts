import type { DuckDBConnection } from "@duckdb/node-api";
import { groupBy } from "@/lib/util/collections";
import { allOf, compileCondition, type Condition } from "@/lib/query/condition";
import type { Selection } from "../../store";
import type { Bindings } from "../bindings";
import { hashOfId } from "@/lib/event/id-hash";
import { conditionSql, ID_HASH_COLUMNS } from "../conditions";
import { runBound } from "../statements";

/** More ids than this are a sample, not somebody waiting for a timeline. */
const MAX_LOOKUP_IDS = 20;

interface IdHash {
  column: string;
  value: number;
}

/** The hashed ids of which every matching event has at least one; undefined when the condition is not about ids. */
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

export const isIdLookup = (condition: Condition): boolean =>
  (idHashesOf(condition)?.length ?? Infinity) <= MAX_LOOKUP_IDS;

/** Files are stored in runs, so a test of the service lets a scan skip most of the events. */
function serviceConditionOf(where: Condition): Condition {
  const parts = where.op === "and" ? where.of : [];
  return allOf(...parts.filter((part) => part.op === "equals" && part.field === "service"));
}

function candidatesSql(keys: IdHash[], { range, where }: Selection, summarised: number, bind: Bindings): string {
  const inRange = `time >= ${bind.long(range.from)} AND time < ${bind.long(range.to)}`;
  const scan = (table: string, column: string, wanted: IdHash[]): string => {
    const values = [...new Set(wanted.map(({ value }) => value))];
    const test = values.length === 1 ? `= ${bind.integer(values[0]!)}` : `IN (SELECT unnest(${bind.integers(values)}))`;
    return `SELECT sequence FROM ${table} WHERE ${column} ${test} AND ${inRange}`;
  };
  // Many keys would leave none of `ids` to skip, whereas the range does skip events.
  const indexed = keys.length <= MAX_LOOKUP_IDS ? summarised : 0;
  // Each column has its own scan, since an OR across two reads both whole.
  const scans = [...groupBy(keys, ({ column }) => column)].map(
    ([column, wanted]) =>
      `${scan("events", column, wanted)} AND sequence > ${bind.long(indexed)} AND ${conditionSql(serviceConditionOf(where), bind)}`,
  );
  if (indexed) {
    const distinct = new Map(keys.map((key) => [key.value, key]));
    scans.push(...[...distinct.values()].map((key) => scan("ids", "key", [key])));
  }
  return scans.join(" UNION ALL ");
}

/** The sequences of the events with the selection's ids, and perhaps of a few others; undefined if it names none, or past `most`. */
export async function findCandidates(
  connection: DuckDBConnection,
  selection: Selection,
  { summarised, most }: { summarised: number; most: number },
): Promise<number[] | undefined> {
  const keys = idHashesOf(selection.where);
  if (!keys?.length) return undefined;
  const rows = await runBound(
    connection,
    (bind) => `${candidatesSql(keys, selection, summarised, bind)} LIMIT ${bind.long(most + 1)}`,
  );
  return rows.length > most ? undefined : rows.map((row) => row.sequence as number);
}
