import { z } from "zod";
import { allOf } from "@/lib/query/condition";
import { stemOf } from "@/lib/query/editor/plain-words";
import { parseQuery } from "@/lib/query/syntax/parse";
import { printQuery } from "@/lib/query/syntax/print";
import type { QueryNode } from "@/lib/query/syntax/tree";
import type { StoreReader } from "@/lib/store/reader";
import { extentOf, parseSelection, type SearchParams } from "@/lib/store/select";
import { timeRangeSchema } from "@/lib/time/schema";
import { countMatches } from "../counts/matches";

const alternativeSchema = z.object({
  term: z.string().describe("The term that is dropped or replaced"),
  replacement: z.string().optional().describe("The term with wildcards around it; left out if it is dropped"),
  q: z.string().describe("The whole query after the change"),
  count: z.number(),
});
type Alternative = z.infer<typeof alternativeSchema>;

export const hintsSchema = z.object({
  extent: timeRangeSchema.optional().describe("From the query's oldest match to its newest, over all time"),
  alternatives: z.array(alternativeSchema).describe("Similar queries that have matches in the range"),
});

const MAX_TERMS = 6;

/** Searches match whole words, so “checkouts” and “timeout” may do better as `*checkout*` and `*timeout*`. */
function withWildcards(node: QueryNode): QueryNode | undefined {
  if (node.type !== "match" || node.parts.length > 1 || !/^[\p{L}\p{N}./_-]{3,}$/u.test(node.parts[0]!))
    return undefined;
  return { ...node, quoted: false, parts: ["", stemOf(node.parts[0]!), ""] };
}

function similarQueries(tree: QueryNode): Omit<Alternative, "count">[] {
  const terms = tree.type === "and" ? tree.children : [tree];
  const replacing = (index: number, ...others: QueryNode[]): string => {
    const children = terms.toSpliced(index, 1, ...others);
    return printQuery(children.length === 1 ? children[0]! : { type: "and", children });
  };
  return terms.slice(0, MAX_TERMS).flatMap((node, index) => {
    const [term, wider] = [printQuery(node), withWildcards(node)];
    return [
      ...(wider ? [{ term, replacement: printQuery(wider), q: replacing(index, wider) }] : []),
      ...(terms.length > 1 ? [{ term, q: replacing(index) }] : []),
    ];
  });
}

/** Finds other times and similar queries that have matches. `filters` is KQL that applies to all of them, unchanged. */
export async function hintsFor(reader: StoreReader, params: SearchParams, filters?: string) {
  const similar = similarQueries(parseQuery(params.q ?? ""));
  const [filtered, original, ...others] = await Promise.all(
    [filters, params.q, ...similar.map(({ q }) => q)].map((q) => parseSelection(reader, { ...params, q })),
  );
  const conditions = others.map(({ where }) => where);
  const [extent, matches] = await Promise.all([
    extentOf(reader, allOf(filtered!.where, original!.where)),
    similar.length ? countMatches(reader, filtered!, conditions) : undefined,
  ]);
  const counted = similar.map((alternative, i) => ({ ...alternative, count: matches?.counts[i] ?? 0 }));
  return { extent, alternatives: counted.filter(({ count }) => count > 0) };
}
