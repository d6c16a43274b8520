// Fetches an index family's mappings from `_field_caps`, and groups its indices into layouts.
import { hash } from "node:crypto";
import type { estypes } from "@elastic/elasticsearch";
import { groupBy, listOf } from "@/lib/util/collections";
import type { ClusterClient } from "../connection/client";
import type { Family } from "../catalog/families";

/** A field in an index's mapping. */
export interface MappedField {
  name: string;
  /** The type in the mapping. */
  mapped: string;
  kind: "keyword" | "text" | "number" | "date" | "other";
  /** The path on which whole values can be matched and grouped: the field itself, or its keyword sub-field. */
  exactPath?: string;
}

/** The indices of a family that agree on the types of the fields that the normaliser uses. */
export interface Layout {
  targets: string[];
  /** The indices to keep, where the targets are an alias or a data stream that covers others too. */
  only?: string[];
  indices: string[];
  fields: Map<string, MappedField>;
  /** Fields that are in `_source` but cannot be searched by name, such as unindexed, nested and flattened ones. */
  unsearchable: string[];
}

export interface Mappings {
  layouts: Layout[];
  /** Fields that have different types in different indices. */
  clashes: { field: string; types: string[] }[];
  /** A hash that changes when the indices, their field names or the clashes do. */
  digest: string;
}

type Capabilities = estypes.FieldCapsResponse["fields"];

/** A cluster accepts HTTP request lines of up to 4 KB, which limits the index names in one URL. */
const MAX_PATH_LENGTH = 3500;
const KINDS: [RegExp, MappedField["kind"]][] = [
  [/keyword$|^wildcard$/, "keyword"],
  [/text$/, "text"],
  [/^(?:long|unsigned_long|integer|short|byte|double|float|half_float|scaled_float)$/, "number"],
  [/^date(?:_nanos)?$/, "date"],
];

const kindOf = (type: string): MappedField["kind"] => KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? "other";

function inChunks(targets: string[]): string[][] {
  const chunks: string[][] = [[]];
  for (const target of targets) {
    if (encodeURIComponent([...chunks.at(-1)!, target].join()).length > MAX_PATH_LENGTH) chunks.push([]);
    chunks.at(-1)!.push(target);
  }
  return chunks;
}

function mappedFieldsOf(capabilities: Capabilities, indices: string[]): Pick<Layout, "fields" | "unsearchable"> {
  const fields = new Map<string, MappedField>();
  const unsearchable: string[] = [];
  for (const name of Object.keys(capabilities).sort()) {
    const types = Object.values(capabilities[name]!).filter(
      (type) => !type.indices || listOf(type.indices).some((index) => indices.includes(index)),
    );
    const [first] = types;
    if (!first || first.type.startsWith("_") || first.metadata_field || types.every(({ type }) => type === "object"))
      continue;
    const kind = kindOf(first.type);
    const usable = types.every(
      (type) => type.searchable && kindOf(type.type) === kind && (kind === "text" || type.aggregatable),
    );
    const parent = fields.get(name.slice(0, Math.max(0, name.lastIndexOf("."))));
    if (parent) {
      if (usable && kind === "keyword" && parent.kind === "text") parent.exactPath ??= name;
    } else if (
      !usable ||
      /^(?:nested|flattened|flat_object)$/.test(first.type) ||
      unsearchable.some((other) => name.startsWith(`${other}.`))
    )
      unsearchable.push(name);
    else {
      // Where indices disagree between a long and a float, the float can hold the values of both.
      const mapped = (types.find(({ type }) => /float|double/.test(type)) ?? first).type;
      fields.set(name, { name, mapped, kind, exactPath: kind === "text" ? undefined : name });
    }
  }
  return { fields, unsearchable };
}

function splitByTypes(indices: string[], fields: Capabilities, clashing: string[]): string[][] {
  const kindIn = (index: string, name: string): string | undefined => {
    const capability = Object.values(fields[name]!).find((type) => listOf(type.indices).includes(index));
    return capability && kindOf(capability.type);
  };
  return [...groupBy(indices, (index) => clashing.map((name) => kindIn(index, name)).join()).values()];
}

/** Only type clashes in fields that `matters` accepts split a family. Other fields that clash become unsearchable. */
export async function fetchMappings(
  client: ClusterClient,
  family: Family,
  matters: (name: string) => boolean,
): Promise<Mappings> {
  const mappings: Mappings = { layouts: [], clashes: [], digest: "" };
  for (const targets of inChunks(family.targets)) {
    // `fields` goes in the query string, since only Elasticsearch 8 accepts it in the body.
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
  // `_field_caps` omits an index with no working shard. It stays a target, so that searches report its failure.
  const [first] = mappings.layouts;
  const unlisted = family.indices.filter((index) => !mappings.layouts.some(({ indices }) => indices.includes(index)));
  if (family.kind === "indices" && first) first.targets = [...first.targets, ...unlisted];
  else first?.only?.push(...unlisted);
  mappings.digest += unlisted.join();
  return mappings;
}
