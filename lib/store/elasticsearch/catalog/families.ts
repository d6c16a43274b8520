// Groups indices that differ only by date or rollover number into families. An alias or a data stream is a family too.
import type { estypes } from "@elastic/elasticsearch";
import type { IndexRule } from "@/lib/config/cluster";
import { matchesWildcard } from "@/lib/query/evaluate";
import { listOf } from "@/lib/util/collections";

export interface Family {
  name: string;
  kind: "indices" | "alias" | "data stream";
  /** The names to search. An alias may have a filter, and a user may be allowed to read it but not its indices. */
  targets: string[];
  indices: string[];
  rule?: IndexRule;
}

export interface SkippedFamily {
  name: string;
  reason: string;
  /** The family may hold events, so every response must warn that it is left out. */
  missed?: boolean;
}

const SYSTEM_INDEX_NAME =
  /^(?:\.|(?:metrics|traces|synthetics|profiling)-|(?:metric|heart|packet)beat-|apm-|ilm-history|slm-history|security-auditlog|top_queries-|otel-v1-|jaeger-)/;
const DATE_OR_NUMBER = /(?:[-_.](?:\d{4}(?:[-_.]?w?\d\d){1,3}|\d{4,6}))+$/;

const familyNameOf = (index: string): string => index.replace(DATE_OR_NUMBER, "") || index;

function ruleFor(rules: IndexRule[], names: string[]): IndexRule | undefined {
  const matches = (pattern: string, name: string): boolean =>
    pattern === name || (pattern.includes("*") && matchesWildcard(name, pattern.split("*")));
  return rules.find(({ match }) => names.some((name) => matches(match, name)));
}

/** Each index goes into one family. `chosen` means that `--index` named them, so system indices are not skipped. */
export function familiesOf(
  resolved: estypes.IndicesResolveIndexResponse,
  rules: IndexRule[],
  chosen: boolean,
): { families: Family[]; skipped: SkippedFamily[] } {
  const families = new Map<string, Family>();
  const skipped = new Map<string, SkippedFamily>();
  const taken = new Set<string>();
  function add(kind: Family["kind"], name: string, target: string, all: estypes.Indices, aliases: string[] = []): void {
    const indices = listOf(all).filter((index) => !taken.has(index));
    if (!indices.length) return;
    for (const index of indices) taken.add(index);
    const rule = ruleFor(rules, [target, name, ...aliases]);
    if (rule?.skip) return void skipped.set(name, { name, reason: "spoor.yaml skips it" });
    if (!chosen && !rule && SYSTEM_INDEX_NAME.test(name))
      return void skipped.set(name, { name, reason: "a system, metrics or traces index" });
    const key = JSON.stringify([kind, name, rule?.match]);
    const family = families.get(key) ?? { name, kind, targets: [], indices: [], rule };
    families.set(key, family);
    family.targets.push(target);
    family.indices.push(...indices);
  }
  for (const { name, backing_indices: indices } of resolved.data_streams) add("data stream", name, name, indices);
  for (const { name, aliases, attributes } of resolved.indices) {
    if (!attributes?.includes("closed")) add("indices", familyNameOf(name), name, [name], aliases);
    else if (taken.add(name))
      skipped.set(name, { name, reason: "it is closed", missed: chosen || !SYSTEM_INDEX_NAME.test(name) });
  }
  for (const { name, indices } of resolved.aliases) add("alias", name, name, indices);
  return { families: [...families.values()], skipped: [...skipped.values()] };
}
