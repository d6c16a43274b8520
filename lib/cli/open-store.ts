import { join } from "node:path";
import { usesCluster } from "@/lib/config/cluster";
import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/util/problem";
import { FileState } from "@/lib/state/file-state";
import type { StateStore } from "@/lib/state/state";
import type { LogStore } from "@/lib/store/store";

// Each store's library costs start-up time and memory, so only the one in use is imported.

/** `writable` lets Spoor create its own indices on a cluster. */
export async function openStore(config: Config, options: { writable: boolean }): Promise<LogStore> {
  if (usesCluster(config)) return (await import("@/lib/store/elasticsearch/open")).openClusterStore(config, options);
  const { openEmbeddedStore } = await import("@/lib/store/embedded/open");
  return openEmbeddedStore({ path: join(config.dataDir, "events.duckdb"), memoryLimit: config.memoryLimit });
}

export async function openState(config: Config): Promise<StateStore> {
  if (config.state === "files") return new FileState(join(config.dataDir, "state"));
  if (!usesCluster(config))
    throw new Problem("bad_config", "--state elasticsearch needs a cluster. Name one with --es.");
  return (await import("@/lib/store/elasticsearch/state")).openClusterState(config);
}
