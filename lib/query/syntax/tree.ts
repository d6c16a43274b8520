/** The syntax tree of a KQL query. `resolveQuery` turns it into a `Condition`. */
export type QueryNode =
  | { type: "all" }
  | { type: "and" | "or"; children: QueryNode[] }
  | { type: "not"; child: QueryNode }
  | MatchNode
  | RangeNode;

export interface MatchNode {
  type: "match";
  field?: string;
  /** The value, split at each wildcard: `a*` is `["a", ""]`. */
  parts: string[];
  quoted: boolean;
}

export interface RangeNode {
  type: "range";
  field: string;
  gt?: string;
  gte?: string;
  lt?: string;
  lte?: string;
}

export const BOUND_NAMES = ["gt", "gte", "lt", "lte"] as const;

export function leavesOf(node: QueryNode): (MatchNode | RangeNode)[] {
  if (node.type === "match" || node.type === "range") return [node];
  if (node.type === "all") return [];
  return node.type === "not" ? leavesOf(node.child) : node.children.flatMap(leavesOf);
}
