import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { killLaunched, launch, listening } from "@/testing/spoor.mjs";

export { until } from "@/testing/spoor.mjs";

const folders = [];

/** Ends the servers that a failed test left, and removes the folders. */
export function cleanUp() {
  killLaunched();
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

process.on("exit", cleanUp);

/** A new folder holding these files, `{ "shop.app.log": text }`. It is removed at exit. */
export function tempFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "spoor-test-"));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Starts the built command in folders of its own. `config` is the text of its spoor.yaml. */
export function spawnSpoor(args, { env = {}, config, dataDir = tempFolder() } = {}) {
  const cwd = tempFolder(config ? { "spoor.yaml": config } : {});
  return { ...launch(args, { cwd, env: { SPOOR_DATA_DIR: dataDir, ...env } }), dataDir };
}

/** Runs the command to its end. */
export async function runSpoor(args, { input = "", ...options } = {}) {
  const { child, output, exited } = spawnSpoor(args, options);
  child.stdin.on("error", () => undefined).end(input);
  return { code: await exited, ...output };
}

/** Serves on a free port, and resolves once `/api/health` says `status`. */
export async function startSpoor(args = [], { status = "ok", ...options } = {}) {
  const spoor = await listening(spawnSpoor(args, options));
  await spoor.untilHealth(status);
  const get = async (path, params = {}, init) => {
    const query = new URLSearchParams(params).toString();
    return (await fetch(`${spoor.url}${path}${query && `?${query}`}`, init)).json();
  };
  return { ...spoor, get };
}
