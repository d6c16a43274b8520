import { join } from "node:path";
import type { Config } from "@/lib/config/config";
import { FileState } from "@/lib/state/file-state";
import type { StateStore } from "@/lib/state/state";
import type { LogStore } from "@/lib/store/store";

// Each store's library costs start-up time and memory, so only the one in use is imported.

/** `writable` lets Spoor create its own indices on a cluster. */
export async function openStore(config: Config, _options: { writable: boolean }): Promise<LogStore> {
  const { openEmbeddedStore } = await import("@/lib/store/embedded/open");
  return openEmbeddedStore({ path: join(config.dataDir, "events.duckdb"), memoryLimit: config.memoryLimit });
}

export async function openState(config: Config): Promise<StateStore> {
  return new FileState(join(config.dataDir, "state"));
}
