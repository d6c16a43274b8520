import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "@/lib/config/package-root";
import { COMMAND, launch, listening } from "@/testing/spoor.mjs";
import { runProgram } from "./measure";

export const BENCH_FOLDER = join(packageRoot(), ".cache", "bench");

export function emptyFolder(name: string): string {
  const folder = join(BENCH_FOLDER, name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}

export const runSpoor = (args: string[]) => runProgram(process.execPath, [COMMAND, ...args, "--tz", "UTC"]);

export type Server = Awaited<ReturnType<typeof serve>>;

/** Resolves as soon as the server takes requests. */
export async function serve(args: string[]) {
  const { child, url, health, untilHealth, stop } = await listening(
    launch([...args, "--demo", "false"], { cwd: BENCH_FOLDER }),
  );

  async function get<T>(path: string, params: Record<string, string | number> = {}): Promise<T> {
    const query = new URLSearchParams(Object.entries(params).map(([name, value]) => [name, String(value)]));
    const response = await fetch(`${url}${path}?${query}`);
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return (await response.json()) as T;
  }
  const isLoaded = async (): Promise<boolean> => (await health()) === "ok";
  return { child, url, get, isLoaded, loaded: () => untilHealth("ok", Infinity), stop };
}
