import { Badge, type Tone } from "@/components/ui/badges";
import { countOf } from "@/components/ui/numbers";
import type { ClusterDescription } from "@/lib/store/cluster-description";
import { FamilyReport } from "./family-report";

const HEALTH_TONES: Record<string, Tone> = { green: "ok", yellow: "warn", red: "danger" };

function Health({ health }: Pick<ClusterDescription, "health">) {
  if (!health) return <span className="text-faint">Spoor’s Elasticsearch user may not read the cluster’s health</span>;
  return (
    <>
      <Badge tone={HEALTH_TONES[health.status]}>{health.status}</Badge>
      <span>{countOf(health.nodes, "node")}</span>
      {health.unassignedShards > 0 && <span>{countOf(health.unassignedShards, "shard")} unassigned</span>}
    </>
  );
}

export function ClusterReport({ cluster }: { cluster: ClusterDescription }) {
  const { label, server, health, families, skipped } = cluster;
  return (
    <>
      <p className="flex flex-wrap items-center gap-x-3 gap-y-1 px-3 pb-2 text-muted">
        <span className="font-mono text-xs wrap-anywhere text-ink">{label}</span>
        {server && <span>{server}</span>}
        <Health health={health} />
      </p>
      {families.map((family) => (
        <FamilyReport key={family.kind + family.indices[0]} family={family} open={families.length === 1} />
      ))}
      {skipped.length > 0 && (
        <details className="border-t px-3 py-2 text-muted">
          <summary>{skipped.length} skipped</summary>
          <ul className="mt-1 space-y-0.5 pl-4">
            {skipped.map(({ name, reason }) => (
              <li key={name} className="wrap-anywhere">
                <span className="font-mono text-xs text-ink">{name}</span>: {reason}
              </li>
            ))}
          </ul>
        </details>
      )}
    </>
  );
}
