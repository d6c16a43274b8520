// Runs one of the project's tools as a step of `npm test`, and counts how it went.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants, getPriority, setPriority } from "node:os";
import { join } from "node:path";
import { ROOT, say } from "./shell.mjs";

/** @typedef {{ passed: number, failed: number, skipped: number }} Counts */
/** @typedef {Counts & { name: string }} Outcome */
/**
 * @typedef {object} StepOptions
 * @property {Record<string, string>} [env]
 * @property {() => Counts | undefined} [counts] Reads a test runner's report.
 * @property {boolean} [yields] Leaves the processor to the other steps while they need it.
 */

/** @type {Set<import("node:child_process").ChildProcess>} */
const running = new Set();
process.on("exit", () => running.forEach((child) => child.kill()));

/** @param {string} command @param {StepOptions} options */
async function succeeds(command, { env, yields }) {
  const [program = "", ...args] = command.split(" ");
  const child = spawn(join("node_modules", ".bin", program), args, {
    cwd: ROOT,
    stdio: ["ignore", 1, 2],
    shell: process.platform === "win32",
    env: { ...process.env, ...env },
  });
  running.add(child);
  // Only root may raise a priority, so one that is low already is left.
  if (yields && child.pid) setPriority(child.pid, Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
  const [code] = await once(child, "exit").finally(() => running.delete(child));
  return code === 0;
}

/**
 * A tool that cannot start, or that leaves no report, has failed.
 * @param {string} name
 * @param {string} command
 * @param {StepOptions} [options]
 * @returns {Promise<Outcome>}
 */
export async function runStep(name, command, options = {}) {
  say(`== ${name}`);
  const began = Date.now();
  let counts = { passed: 0, failed: 1, skipped: 0 };
  try {
    const ok = await succeeds(command, options);
    const counted = options.counts ? options.counts() : { passed: Number(ok), failed: 0, skipped: 0 };
    if (counted) counts = { ...counted, failed: Math.max(counted.failed, Number(!ok)) };
    else say("It wrote no report.");
  } catch (error) {
    say(String(error));
  }
  say(`== ${name}: ${counts.failed ? "FAILED" : "passed"} in ${Math.round((Date.now() - began) / 1000)} s`);
  return { name, ...counts };
}
