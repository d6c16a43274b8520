// Helpers for the scripts of the checks. A script fails by throwing, or by setting its exit code.
import { exitOnInterrupt, ROOT } from "../scripts/shell.mjs";
import { startProcess } from "../testing/process.mjs";
import { spawnSpoor, waitUntilListening } from "../testing/spoor.mjs";

const LOAD_TIMEOUT_MS = 300_000;

exitOnInterrupt();

/** The names on the command line, which must be keys of `table`. With none, all of its keys. */
export function selectedKeys(table) {
  const keys = Object.keys(table);
  const names = process.argv.slice(2).filter((arg) => !arg.startsWith("--"));
  const unknown = names.find((name) => !keys.includes(name));
  if (unknown) throw new Error(`There is no part called ${unknown}. Use ${keys.join(", ")}.`);
  return names.length ? names : keys;
}

/** Runs one step of a check. If it throws, the script goes on to its next step, and fails at the end. */
export async function step(name, work) {
  const began = Date.now();
  let result = "passed";
  console.log(`-- ${name}`);
  try {
    await work();
  } catch (error) {
    console.log(String(error));
    result = "FAILED";
    process.exitCode = 1;
  }
  console.log(`-- ${name}: ${result} in ${Math.round((Date.now() - began) / 1000)} s`);
}

/** Runs Node with these arguments and shows its output. It throws unless the exit code is 0. */
export async function runNode(args, env) {
  const { exited } = startProcess(process.execPath, args, {
    cwd: ROOT,
    stdio: ["ignore", "inherit", "inherit"],
    env: { ...process.env, ...env },
    killSignal: "SIGTERM",
  });
  const code = await exited;
  if (code !== 0) throw new Error(`node ${args.join(" ")} ended with ${code}.`);
}

/** Starts a server with a new data folder, runs `work(server)` once its logs are loaded, and stops it. */
export async function withSpoor(args, work, options) {
  const spawned = spawnSpoor(args, options);
  spawned.child.stderr.pipe(process.stderr);
  const spoor = await waitUntilListening(spawned);
  try {
    await spoor.untilHealth("ok", LOAD_TIMEOUT_MS);
    await work(spoor);
  } finally {
    await spoor.stop();
  }
}
