// Helpers of the set-up scripts. Those run before any package is installed, so this file imports only Node's modules.
import { spawnSync } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const IS_ROOT_USER = process.getuid?.() === 0;

/** Prints to standard error, so that `npm start -- parse` has only events on its standard output. @param {string} message */
export function say(message) {
  process.stderr.write(`${message}\n`);
}

/** @param {string} message @returns {never} */
export function fail(message) {
  say(message);
  process.exit(1);
}

/** Makes Ctrl-C and SIGTERM run the "exit" listeners, which stop servers and remove temporary folders. */
export function exitOnInterrupt() {
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
}

/**
 * Runs a program to its end, with its output on standard error, and returns whether it succeeded.
 * @param {string} program
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 */
export function run(program, args, options) {
  const env = { ...process.env, NEXT_TELEMETRY_DISABLED: "1", ...options?.env };
  const shell = process.platform === "win32" && program !== process.execPath;
  return spawnSync(program, args, { cwd: ROOT, stdio: ["ignore", 2, 2], shell, ...options, env }).status === 0;
}

/** The path of the first of these programs that is on PATH. @param {...string} names */
export function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
}

/** @param {string} path */
function isProgram(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Installs Debian packages, and returns whether it could. That needs apt and the root user. @param {...string} packages */
export function aptInstall(...packages) {
  if (!IS_ROOT_USER || !onPath("apt-get")) return false;
  say(`Installing ${packages.join(", ")}`);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  run("apt-get", ["update", "-qq"], { env });
  return run("apt-get", ["install", "-y", "-qq", "--no-install-recommends", ...packages], {
    env,
    stdio: ["ignore", "ignore", 2],
  });
}
