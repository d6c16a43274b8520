import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { packageRoot } from "@/lib/config/package-root";
import { runProgram } from "./measure";

const COMMAND = join(packageRoot(), "dist", "spoor.js");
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
  const child = spawn(process.execPath, [COMMAND, ...args, "--port", "0", "--tz", "UTC", "--demo", "false"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(child, "exit");
  process.once("exit", () => child.kill());
  const failed = exited.then(() => Promise.reject(new Error(`spoor ${args.join(" ")} ended at start.`)));
  const url = /http:\S+/.exec(String(await Promise.race([once(child.stdout, "data"), failed])))![0];

  async function get<T>(path: string, params: Record<string, string | number> = {}): Promise<T> {
    const query = new URLSearchParams(Object.entries(params).map(([name, value]) => [name, String(value)]));
    const response = await fetch(`${url}${path}?${query}`);
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return (await response.json()) as T;
  }
  const isLoaded = async (): Promise<boolean> => (await get<{ status: string }>("/api/health")).status === "ok";
  return {
    child,
    url,
    get,
    isLoaded,
    async loaded(): Promise<void> {
      while (!(await isLoaded())) await sleep(200);
    },
    stop: () => (child.kill(), exited),
  };
}
