// Starts a built Spoor for a check, and scores it.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch, listening } from "../scripts/launch.mjs";
import { ROOT } from "../scripts/shell.mjs";

export const SHARED = join(ROOT, "..", "shared");
export const CAPTURE = join(SHARED, "captures", "a");

/** A folder that is removed at exit. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "spoor-ci-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs `work(url)` once a server with these arguments and a new data folder is healthy. */
export async function withSpoor(args, work, installed) {
  const cwd = scratchFolder();
  const launched = launch([...args, "--data-dir", "data"], { cwd, installed });
  launched.child.stderr.on("data", (text) => process.stderr.write(text));
  const spoor = await listening(launched);
  try {
    await spoor.untilHealth("ok", 300_000);
    return await work(spoor.url);
  } finally {
    await spoor.stop();
  }
}

/** Whether the scorer's checks hold; all its default ones when none is named. */
export function score(url, ...checks) {
  return (
    spawnSync(process.execPath, [join(SHARED, "score.mjs"), CAPTURE, url, ...checks], { stdio: "inherit" }).status === 0
  );
}
