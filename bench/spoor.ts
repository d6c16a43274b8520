import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "@/scripts/shell.mjs";
import { spawnSpoor, waitUntilListening, type SpoorServer } from "@/testing/spoor.mjs";
import { measureProcess } from "./measure";

/** Logs and stores are kept here, and not in the temporary folder, which may be in memory. */
export const BENCH_FOLDER = join(ROOT, ".cache", "bench");

export function emptyFolder(name: string): string {
  const folder = join(BENCH_FOLDER, name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}

export const measureIngest = (args: string[]) =>
  measureProcess(() => spawnSpoor(["ingest", ...args], { dataDir: emptyFolder("ingest") }));

/** Resolves as soon as the server takes requests, which is before its logs are loaded. */
export const serve = (args: string[], dataDir: string): Promise<SpoorServer> =>
  waitUntilListening(spawnSpoor([...args, "--demo", "false"], { dataDir }));
