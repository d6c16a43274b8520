// Runs one of the project's tools as a step of `npm test` or `npm run check`, and counts how it went.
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
 * @property {boolean} [lowPriority] Leaves the processor to the other steps while they need it.
 */

/** @type {Set<import("node:child_process").ChildProcess>} */
const running = new Set();
process.on("exit", () => running.forEach((child) => child.kill()));

/** @param {string} command @param {StepOptions} options */
async function succeeds(command, { env, lowPriority }) {
  const [program = "", ...args] = command.split(" ");
  const child = spawn(join("node_modules", ".bin", program), args, {
    cwd: ROOT,
    stdio: ["ignore", 1, 2],
    shell: process.platform === "win32",
    env: { ...process.env, ...env },
  });
  running.add(child);
  // Only root may raise a priority, so a priority that is lower already is left as it is.
  if (lowPriority && child.pid)
    setPriority(child.pid, Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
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

/**
 * Prints the totals, and exits with 1 if anything failed. With `CI` set, a step that had to be skipped is a failure.
 * @param {Outcome[]} outcomes
 * @param {string[]} [skippedSteps] What was skipped, and why.
 */
export function exitWithSummary(outcomes, skippedSteps = []) {
  /** @param {keyof Counts} count */
  const total = (count) => outcomes.reduce((sum, outcome) => sum + outcome[count], 0);
  const failed = total("failed") + (process.env.CI ? skippedSteps.length : 0);
  const failedSteps = outcomes.filter((outcome) => outcome.failed).map(({ name }) => name);
  for (const skipped of skippedSteps) say(`\nSkipped: ${skipped}`);
  if (failedSteps.length) say(`\nFailed: ${failedSteps.join("; ")}`);
  console.log(`\n${total("passed")} passed, ${failed} failed, ${total("skipped")} skipped`);
  process.exit(failed ? 1 : 0);
}
