// What a family's mappings allow, from `_field_caps`.
import { hash } from "node:crypto";
import type { estypes } from "@elastic/elasticsearch";
import { groupBy, listOf } from "@/lib/util/collections";
import type { ClusterClient } from "../connection/client";
import type { Family } from "../catalog/families";

/** One field of the documents, as the index holds it. */
export interface MappedField {
  name: string;
  /** The type in the mapping. */
  mapped: string;
  kind: "keyword" | "text" | "number" | "date" | "other";
  /** Where its whole values can be matched and grouped: itself, or a keyword under it. */
  exactPath?: string;
}

/** Some indices of a family that agree on the types of the fields that matter. */
export interface Layout {
  targets: string[];
  /** Set when the targets stand for other indices too. */
  only?: string[];
  indices: string[];
  fields: Map<string, MappedField>;
  /** Fields whose values are in the documents but cannot be searched one by one. */
  unsearchable: string[];
}

export interface Mappings {
  layouts: Layout[];
  /** Fields that have different types in different indices. */
  clashes: { field: string; types: string[] }[];
  /** Changes when any of this does. */
  digest: string;
}

type Capabilities = estypes.FieldCapsResponse["fields"];

/** A cluster takes request lines of up to 4 KB. */
const MAX_PATH_LENGTH = 3500;
const KINDS: [RegExp, MappedField["kind"]][] = [
  [/keyword$|^wildcard$/, "keyword"],
  [/text$/, "text"],
  [/^(?:long|unsigned_long|integer|short|byte|double|float|half_float|scaled_float)$/, "number"],
  [/^date(?:_nanos)?$/, "date"],
];

const kindOf = (type: string): MappedField["kind"] => KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? "other";
const isObjectType = (type: string): boolean => type === "object";

function inChunks(targets: string[]): string[][] {
  const chunks: string[][] = [[]];
  for (const target of targets) {
    if (encodeURIComponent([...chunks.at(-1)!, target].join()).length > MAX_PATH_LENGTH) chunks.push([]);
    chunks.at(-1)!.push(target);
  }
  return chunks;
}

function mappedFieldsOf(fields: Capabilities, indices: string[]): Pick<Layout, "fields" | "unsearchable"> {
  const columns = new Map<string, MappedField>();
  const opaque: string[] = [];
  for (const name of Object.keys(fields).sort()) {
    const types = Object.values(fields[name]!).filter(
      (type) => !type.indices || listOf(type.indices).some((index) => indices.includes(index)),
    );
    const [first] = types;
    if (!first || first.type.startsWith("_") || first.metadata_field || types.every(({ type }) => isObjectType(type)))
      continue;
    const kind = kindOf(first.type);
    const usable = types.every(
      (type) => type.searchable && kindOf(type.type) === kind && (kind === "text" || type.aggregatable),
    );
    const parent = columns.get(name.slice(0, Math.max(0, name.lastIndexOf("."))));
    if (parent) {
      if (usable && kind === "keyword" && parent.kind === "text") parent.exactPath ??= name;
    } else if (
      !usable ||
      /^(?:nested|flattened|flat_object)$/.test(first.type) ||
      opaque.some((other) => name.startsWith(`${other}.`))
    )
      opaque.push(name);
    else {
      // Of a long and a float, the float is the one that can hold the other's values.
      const mapped = (types.find(({ type }) => /float|double/.test(type)) ?? first).type;
      columns.set(name, { name, mapped, kind, exactPath: kind === "text" ? undefined : name });
    }
  }
  return { fields: columns, unsearchable: opaque };
}

function splitByTypes(indices: string[], fields: Capabilities, clashing: string[]): string[][] {
  const kindIn = (index: string, name: string): string | undefined => {
    const capability = Object.values(fields[name]!).find((type) => listOf(type.indices).includes(index));
    return capability && kindOf(capability.type);
  };
  return [...groupBy(indices, (index) => clashing.map((name) => kindIn(index, name)).join()).values()];
}

/** `matters` picks the fields over whose types the indices are told apart. Others that clash are read, not searched. */
export async function fetchMappings(
  client: ClusterClient,
  family: Family,
  matters: (name: string) => boolean,
): Promise<Mappings> {
  const mappings: Mappings = { layouts: [], clashes: [], digest: "" };
  for (const targets of inChunks(family.targets)) {
    // In the query string, since only Elasticsearch 8 takes `fields` in a body.
    const request = { index: targets, ignore_unavailable: true };
    const { fields, ...response } = await client.fieldCaps(request, { querystring: { fields: "*" } });
    const indices = listOf(response.indices);
    const clashing = Object.keys(fields).filter((name) => new Set(Object.keys(fields[name]!).map(kindOf)).size > 1);
    mappings.clashes.push(...clashing.map((field) => ({ field, types: Object.keys(fields[field]!).sort() })));
    mappings.digest = hash(
      "sha1",
      JSON.stringify([mappings.digest, indices, Object.keys(fields).sort(), clashing.sort()]),
    );
    const ours = indices.filter((index) => family.indices.includes(index) || family.kind === "data stream");
    for (const group of splitByTypes(ours, fields, clashing.filter(matters))) {
      const narrowed =
        family.kind === "indices"
          ? { targets: group }
          : { targets, only: group.length < indices.length ? [...group] : undefined };
      mappings.layouts.push({ ...narrowed, indices: group, ...mappedFieldsOf(fields, group) });
    }
  }
  // An index with no shard left is simply not listed. Searching it along with the others is what reports that.
  const [first] = mappings.layouts;
  const silent = family.indices.filter((index) => !mappings.layouts.some(({ indices }) => indices.includes(index)));
  if (family.kind === "indices" && first) first.targets = [...first.targets, ...silent];
  else first?.only?.push(...silent);
  mappings.digest += silent.join();
  return mappings;
}
