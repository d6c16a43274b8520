import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const COMMAND = fileURLToPath(new URL("../../../dist/spoor.js", import.meta.url));
const folders = [];
const children = new Set();

/** Ends the servers that a failed test left, and removes the folders. */
export function cleanUp() {
  for (const child of children) child.kill("SIGKILL");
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

/** Starts the built command, away from this machine's own settings and data. `config` is the text of its spoor.yaml. */
export function spawnSpoor(args, { env = {}, config, dataDir = tempFolder() } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(SPOOR_|ELASTICSEARCH_URL$|NODE_ENV$)/.test(name),
  );
  const child = spawn(process.execPath, [COMMAND, ...args], {
    cwd: tempFolder(config ? { "spoor.yaml": config } : {}),
    env: { ...Object.fromEntries(inherited), SPOOR_DATA_DIR: dataDir, SPOOR_PORT: "0", SPOOR_TZ: "UTC", ...env },
  });
  children.add(child);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  const exited = once(child, "close").then(([code]) => (children.delete(child), code));
  return { child, output, exited, dataDir };
}

/** Runs the command to its end. */
export async function runSpoor(args, { input = "", ...options } = {}) {
  const { child, output, exited } = spawnSpoor(args, options);
  child.stdin.on("error", () => undefined).end(input);
  return { code: await exited, ...output };
}

/** Asks until the answer is truthy, and returns it. */
export async function until(ask, timeoutMs = 120_000) {
  for (const end = Date.now() + timeoutMs; Date.now() < end; await sleep(100)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`Still not so after ${timeoutMs} ms: ${ask}`);
}

/** Serves on a free port, and resolves once `/api/health` says `status`. */
export async function startSpoor(args = [], { status = "ok", ...options } = {}) {
  const spoor = spawnSpoor(args, options);
  const { child, output, exited } = spoor;
  const alive = () => {
    if (child.exitCode !== null || child.signalCode) throw new Error(`Spoor ended at start:\n${output.stderr}`);
    return true;
  };
  const url = await until(() => alive() && /http:\/\/[\w.[\]:-]+(?=\s)/.exec(output.stdout)?.[0]);
  const get = async (path, params = {}, init) => {
    const query = new URLSearchParams(params).toString();
    return (await fetch(`${url}${path}${query && `?${query}`}`, init)).json();
  };
  await until(async () => alive() && (await get("/api/health")).status === status).catch((error) => {
    child.kill("SIGKILL");
    throw error;
  });
  const stop = (signal = "SIGTERM") => (child.kill(signal), exited);
  return { ...spoor, url, get, stop };
}
