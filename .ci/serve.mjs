// Starts a built Spoor for a check, and scores it.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "../scripts/shell.mjs";

export const SHARED = join(ROOT, "..", "shared");
export const CAPTURE = join(SHARED, "captures", "a");
export const COMMAND = join(ROOT, "dist", "spoor.js");

/** A folder that is removed at exit. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "spoor-ci-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs `work(url)` once a server with these arguments and a new data folder is healthy. */
export async function withSpoor(args, work, command = COMMAND) {
  const folder = scratchFolder();
  const flags = ["--port", "0", "--tz", "UTC", "--data-dir", join(folder, "data")];
  const child = spawn(command, [...args, ...flags], { cwd: folder, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "exit");
  let output = "";
  child.stdout.on("data", (text) => (output += text));
  try {
    for (let tries = 0; tries < 1500 && child.exitCode === null; tries++, await sleep(200)) {
      const url = /http:\/\/\S+(?=\s)/.exec(output)?.[0];
      if (url && (await (await fetch(`${url}/api/health`)).json()).status === "ok") return await work(url);
    }
    throw new Error(`spoor ${args.join(" ")} did not become healthy.`);
  } finally {
    child.kill();
    await exited;
  }
}

/** Whether the scorer's checks hold; all its default ones when none is named. */
export function score(url, ...checks) {
  return (
    spawnSync(process.execPath, [join(SHARED, "score.mjs"), CAPTURE, url, ...checks], { stdio: "inherit" }).status === 0
  );
}
