// Starts the built command, for tests, checks and benchmarks.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "../scripts/shell.mjs";

export const COMMAND = join(ROOT, "dist", "spoor.js");

const MACHINES_OWN = /^(SPOOR_|ELASTICSEARCH_URL$|NODE_ENV$)/;
/** @type {Set<import("node:child_process").ChildProcess>} */
const running = new Set();

/** Ends what a failure left running. */
export function killLaunched() {
  for (const child of running) child.kill("SIGKILL");
}

process.on("exit", killLaunched);

/** Asks until the answer is truthy, and returns it. @template T @param {() => T | Promise<T>} ask */
export async function until(ask, timeoutMs = 120_000) {
  for (const end = Date.now() + timeoutMs; Date.now() < end; await sleep(100)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`Still not so after ${timeoutMs} ms: ${ask}`);
}

/** @typedef {{ cwd: string, env?: Record<string, string>, installed?: string }} LaunchOptions */

/**
 * Starts it in UTC, on a free port, and without this machine's own settings, which may name a real cluster.
 * @param {string[]} args
 * @param {LaunchOptions} options `installed` is a command to run in place of this checkout's.
 */
export function launch(args, { cwd, env, installed }) {
  const inherited = Object.entries(process.env).filter(([name]) => !MACHINES_OWN.test(name));
  const own = { ...Object.fromEntries(inherited), SPOOR_PORT: "0", SPOOR_TZ: "UTC", ...env };
  const options = { cwd, env: /** @type {NodeJS.ProcessEnv} */ (/** @type {unknown} */ (own)) };
  const child = installed ? spawn(installed, args, options) : spawn(process.execPath, [COMMAND, ...args], options);
  running.add(child);
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  const exited = once(child, "close").then(([code]) => (running.delete(child), /** @type {number | null} */ (code)));
  return { child, output, exited };
}

/** Resolves as soon as the server takes requests. @param {ReturnType<typeof launch>} launched */
export async function listening(launched) {
  const { child, output, exited } = launched;
  const ended = exited.then(() => Promise.reject(new Error(`Spoor ended:\n${output.stderr}`)));
  const printedUrl = () => /http:\/\/\S+(?=\s)/.exec(output.stdout)?.[0];
  while (!printedUrl()) await Promise.race([once(child.stdout, "data"), ended]);
  const url = String(printedUrl());
  /** @returns {Promise<string>} */
  const health = async () => (await (await fetch(`${url}/api/health`)).json()).status;
  return {
    ...launched,
    url,
    health,
    /** @param {string} status @param {number} [timeoutMs] */
    async untilHealth(status, timeoutMs) {
      await Promise.race([until(async () => (await health()) === status, timeoutMs), ended]);
    },
    /** @param {NodeJS.Signals} [signal] */
    stop: (signal = "SIGTERM") => (child.kill(signal), exited),
  };
}
