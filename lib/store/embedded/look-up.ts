import { fold, type Condition } from "@/lib/query/condition";
import type { Selection } from "../store";
import type { Bindings } from "./bindings";
import { idKey } from "./columns";
import { KEY_COLUMNS } from "./conditions";

/** More ids than this are a sample, not somebody waiting for a timeline. */
const FEW_IDS = 20;

interface Key {
  column: string;
  value: number;
}

/** The hashed ids of which every matching event has at least one; undefined when the condition is not about ids. */
export function keysOf(condition: Condition): Key[] | undefined {
  return fold<Key[] | undefined>(condition, {
    and: (parts) => parts.find(Boolean),
    or: (parts) => (parts.every((part) => part !== undefined) ? parts.flat() : undefined),
    not: () => undefined,
    leaf(leaf) {
      const column = leaf.op === "equals" && KEY_COLUMNS[leaf.field];
      return column ? leaf.values.map((id) => ({ column, value: idKey(id) })) : undefined;
    },
  });
}

export const isLookUp = (condition: Condition): boolean => (keysOf(condition)?.length ?? Infinity) <= FEW_IDS;

/** The sequences of the events with these keys. Each column has its own scan, since an OR across two reads both whole. */
export function candidatesSql(keys: Key[], { range }: Selection, bind: Bindings): string {
  const scans = Object.values(KEY_COLUMNS).map((column) => {
    const values = keys.filter((key) => key.column === column).map(({ value }) => value);
    const test = values.length === 1 ? `= ${bind.integer(values[0]!)}` : `IN (SELECT unnest(${bind.integers(values)}))`;
    return `SELECT sequence FROM events WHERE ${column} ${test} AND time >= ${bind.long(range.from)} AND time < ${bind.long(range.to)}`;
  });
  return scans.join(" UNION ALL ");
}
