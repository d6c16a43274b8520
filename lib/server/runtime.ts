import type { Access } from "@/lib/auth/access";
import type { Config } from "@/lib/config/config";
import { Problem } from "@/lib/util/problem";
import type { StateStore } from "@/lib/state/state";
import type { LogStore } from "@/lib/store/store";
import type { Ingest } from "@/lib/ingest/ingest";
import type { Logger } from "./log";
import type { Metrics } from "./metrics";

/** Everything that the `spoor` command opened at start. Routes reach it through `getRuntime`. */
export interface Runtime {
  config: Config;
  store: LogStore;
  state: StateStore;
  ingest: Ingest;
  access: Access;
  log: Logger;
  metrics: Metrics;
  /** The store holds the simulated shop, and is thrown away at exit. */
  demo: boolean;
  /** The files given at start are not all searchable yet. */
  loading: boolean;
  /** Swaps the demo for the user's own store, so that their logs never mix with it. */
  leaveDemo(): Promise<void>;
}

// The command and the routes are separate bundles, which share only globalThis.
const holder = globalThis as { spoorRuntime?: Runtime };

export function setRuntime(runtime: Runtime): void {
  holder.spoorRuntime = runtime;
}

export function getRuntime(): Runtime {
  if (holder.spoorRuntime) return holder.spoorRuntime;
  throw new Problem("not_started", "Start the app with the spoor command, which opens the store.", 503);
}
