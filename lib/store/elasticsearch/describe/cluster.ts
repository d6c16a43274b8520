import { ALL_TIME } from "@/lib/time/range";
import type { ClusterClient } from "../connection/client";
import type { DetectedFamily, LogIndices } from "../catalog/catalog";
import { ALL } from "../plan/dsl";
import type { SearchContext } from "../read/context";
import { totalCountOf } from "../read/scan-plan";
import { adviceOf } from "./advice";
import { choicesOf } from "./choices";
import type { ClusterDescription, FamilyDescription } from "./description";

const MAX_SAMPLE_LENGTH = 2000;
const OPTIONAL = { timeoutMs: 4000 };

async function describeFamily({ scanner, call }: SearchContext, examined: DetectedFamily): Promise<FamilyDescription> {
  const { family, datasets, detected } = examined;
  const scans = await Promise.all(datasets.map((dataset) => scanner.survey(dataset, ALL, ALL_TIME, call)));
  const ends = scans.flatMap(({ dataset, count, range }) => (count && dataset.timeField ? range.to - 1 : []));
  const documents = detected.flatMap((one) => one.documents);
  const choices = choicesOf(examined);
  const telling = documents.find(({ event }) => event.kind === "request") ?? documents[0];
  return {
    name: family.name,
    kind: family.kind,
    indices: family.indices,
    writtenBySpoor: !detected.length,
    documents: totalCountOf(scans),
    newest: ends.length ? new Date(Math.max(...ends)).toISOString() : undefined,
    sampled: documents.length,
    formats: [...new Set(documents.map(({ event }) => event.format))].sort(),
    choices,
    sample: telling?.event.raw.slice(0, MAX_SAMPLE_LENGTH),
    advice: [...new Set(adviceOf(examined, choices, scanner.limit))],
  };
}

async function serverOf(connection: ClusterClient): Promise<string> {
  const { version } = await connection.request<{ version: { number: string; distribution?: string } }>(
    "GET",
    "/",
    OPTIONAL,
  );
  return `${version.distribution === "opensearch" ? "OpenSearch" : "Elasticsearch"} ${version.number}`;
}

async function healthOf(connection: ClusterClient): Promise<ClusterDescription["health"]> {
  const health = await connection.request<{ status: string; number_of_nodes: number; unassigned_shards: number }>(
    "GET",
    "/_cluster/health",
    OPTIONAL,
  );
  return { status: health.status, nodes: health.number_of_nodes, unassignedShards: health.unassigned_shards };
}

export async function describeCluster(
  connection: ClusterClient,
  reading: SearchContext,
  inventory: LogIndices,
): Promise<ClusterDescription> {
  const [server, health, families] = await Promise.all([
    // A user who may only read logs is refused these two.
    serverOf(connection).catch(() => undefined),
    healthOf(connection).catch(() => undefined),
    Promise.all(inventory.examined.map((examined) => describeFamily(reading, examined))),
  ]);
  const skipped = inventory.skipped.map(({ name, reason }) => ({ name, reason }));
  return {
    label: connection.label,
    server,
    health,
    families: families.sort((a, b) => a.name.localeCompare(b.name)),
    skipped,
  };
}
