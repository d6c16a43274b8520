import { ALL_TIME } from "@/lib/time/range";
import type { ClusterClient } from "../connection/client";
import type { DetectedFamily, LogIndices } from "../catalog/catalog";
import { ALL } from "../plan/dsl";
import type { SearchContext } from "../read/context";
import { totalCountOf } from "../read/scan-plan";
import { adviceOf } from "./advice";
import { choicesOf } from "./choices";
import type { ClusterDescription, FamilyDescription } from "../../cluster-description";

const MAX_SAMPLE_LENGTH = 2000;
const STATUS_REQUEST = { requestTimeout: 4000 };

async function describeFamily(context: SearchContext, detected: DetectedFamily): Promise<FamilyDescription> {
  const { family, datasets, layouts } = detected;
  const scans = await Promise.all(datasets.map((dataset) => context.scanner.plan(dataset, ALL, ALL_TIME, context)));
  const ends = scans.flatMap(({ dataset, count, range }) => (count && dataset.timeField ? range.to - 1 : []));
  const documents = layouts.flatMap((layout) => layout.documents);
  const choices = choicesOf(detected);
  const example = documents.find(({ event }) => event.kind === "request") ?? documents[0];
  return {
    name: family.name,
    kind: family.kind,
    indices: family.indices,
    writtenBySpoor: !layouts.length,
    documents: totalCountOf(scans),
    newest: ends.length ? new Date(Math.max(...ends)).toISOString() : undefined,
    sampled: documents.length,
    formats: [...new Set(documents.map(({ event }) => event.format))].sort(),
    choices,
    sample: example?.event.raw.slice(0, MAX_SAMPLE_LENGTH),
    advice: [...new Set(adviceOf(detected, choices, context.scanner.limit))],
  };
}

export async function describeCluster(
  client: ClusterClient,
  context: SearchContext & LogIndices,
): Promise<ClusterDescription> {
  const [info, health, families] = await Promise.all([
    // These two need the `monitor` privilege, which a user who only reads logs does not have.
    client.info({}, STATUS_REQUEST).catch(() => undefined),
    client.cluster.health({}, STATUS_REQUEST).catch(() => undefined),
    Promise.all(context.families.map((family) => describeFamily(context, family))),
  ]);
  const version = info?.version;
  const isOpenSearch = version && "distribution" in version && version.distribution === "opensearch";
  return {
    label: client.peer.label,
    server: version && `${isOpenSearch ? "OpenSearch" : "Elasticsearch"} ${version.number}`,
    health: health && {
      status: health.status,
      nodes: health.number_of_nodes,
      unassignedShards: health.unassigned_shards,
    },
    families: families.sort((a, b) => a.name.localeCompare(b.name)),
    skipped: context.skipped.map(({ name, reason }) => ({ name, reason })),
  };
}
