import { spawn } from "node:child_process";
import { once } from "node:events";

/** Each running process, with the signal that ends it. @type {Map<import("node:child_process").ChildProcess, NodeJS.Signals | number>} */
const running = new Map();

/** @typedef {ReturnType<typeof startProcess>} StartedProcess */

/**
 * Starts a program and collects its output. `exited` resolves to its exit code.
 * If it is still running at exit, or under vitest after the current test file, it gets `killSignal`, by default SIGKILL.
 * @param {string} program
 * @param {string[]} args
 * @param {import("node:child_process").SpawnOptions} [options]
 */
export function startProcess(program, args, options = {}) {
  const child = spawn(program, args, options);
  running.set(child, options.killSignal ?? "SIGKILL");
  const output = { stdout: "", stderr: "" };
  child.stdout?.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr?.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  const exited = once(child, "close").then(() => {
    running.delete(child);
    return child.exitCode;
  });
  return { child, output, exited };
}

export function killProcesses() {
  for (const [child, signal] of running) child.kill(signal);
}

// This runs before the temporary folders are removed, so that nothing is still writing to them.
process.prependListener("exit", killProcesses);
