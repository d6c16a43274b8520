import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { configOf, type Config } from "@/lib/config/config";
import { openIngest } from "@/lib/ingest/open";
import type { Metrics } from "@/lib/server/metrics";
import type { Runtime } from "@/lib/server/runtime";
import { watchStore } from "@/lib/server/watched-store";
import { ALWAYS } from "@/lib/query/condition";
import { ALL_TIME } from "@/lib/time/range";
import { FileState } from "@/lib/state/file-state";
import { StoreReader } from "@/lib/store/reader";
import { openState, openStore } from "./open-store";

/** A log store with its saved items and its ingest. A server shows one workspace at a time: the user's or the demo's. */
export interface Workspace extends Pick<Runtime, "config" | "store" | "state" | "ingest" | "demo"> {
  close(): Promise<void>;
}

export async function openWorkspace(config: Config, metrics: Metrics, writable: boolean): Promise<Workspace> {
  const state = await openState(config);
  const store = watchStore(await openStore(config, { writable }), metrics);
  const ingest = openIngest(store, config);
  const close = (): Promise<void> => ingest.close().finally(() => store.close());
  return { config, store, state, ingest, demo: false, close };
}

/** The demo's workspace is in a temporary folder, and ignores the user's cluster, objectives, webhooks and file rules. */
export async function openDemoWorkspace(config: Config, metrics: Metrics): Promise<Workspace> {
  const dataDir = mkdtempSync(join(tmpdir(), "spoor-demo-"));
  const { host, port, publicUrl, tz, queryTimeout, memoryLimit } = config;
  const demoConfig = { ...configOf({ dataDir }), host, port, publicUrl, tz, queryTimeout, memoryLimit };
  const workspace = await openWorkspace(demoConfig, metrics, true);
  const close = (): Promise<void> => workspace.close().finally(() => rmSync(dataDir, { recursive: true, force: true }));
  return { ...workspace, demo: true, close };
}

/**
 * Whether there are no events and no saved items; rules and snapshots can outlive their logs.
 * A cluster never counts as empty, since it may only be unreachable.
 */
export async function isEmpty({ store, state }: Workspace): Promise<boolean> {
  if (store.kind !== "embedded" || !(state instanceof FileState && (await state.isEmpty()))) return false;
  return !(await new StoreReader(store).page({ range: ALL_TIME, where: ALWAYS, limit: 1 })).events.length;
}
