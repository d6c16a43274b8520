// Runs the named checks on the built command, and ends with a line of counts. `.ci/run` calls it.
//   node .ci/checks.mjs NAME...
import { availableParallelism } from "node:os";
import pLimit from "p-limit";
import { exitOnInterrupt, ROOT } from "../scripts/shell.mjs";
import { DEFAULT_ENGINE, ENGINES, fetchEngine } from "../testing/engine-install.mjs";
import { startProcess } from "../testing/process.mjs";

const otherEngines = Object.keys(ENGINES).filter((name) => name !== DEFAULT_ENGINE);

// A check is a script in this folder. A job is one run of it: "capture a" is `node .ci/capture.mjs a`.

/** These jobs measure time, so each has the machine to itself. */
const EXCLUSIVE_JOBS = ["speed"];

/** These jobs run side by side. The longest come first, so that no core is idle while a last long job ends. */
const PARALLEL_JOBS = [
  "clusters parsed",
  "clusters raw",
  "clusters browser",
  "clusters faults",
  "capture defaults",
  "capture trainticket",
  "capture a",
  ...otherEngines.map((name) => `clusters ${name}`),
  "skewed ahead",
  "skewed behind",
  "package",
  "public-logs",
];

/**
 * Most jobs send one request at a time, which keeps one core busy. One job more than there are cores uses the time in
 * which the others wait. The upper limit bounds memory, since a job may run a search server with a 2 GB heap.
 */
const CONCURRENCY = Math.min(availableParallelism() + 1, 4);
const JOB_TIMEOUT_MS = 30 * 60_000;

const checks = new Set(process.argv.slice(2));
const failedJobs = [];
const checkOf = (job) => job.split(" ")[0];
const isSelected = (job) => checks.has(checkOf(job));

/** Prints the job's output in one piece when it ends, so that the output of different jobs is not mixed. */
async function runJob(job) {
  const [check, ...args] = job.split(" ");
  const began = Date.now();
  console.log(`== ${job}: started`);
  const { child, exited } = startProcess(process.execPath, [`.ci/${check}.mjs`, ...args], {
    cwd: ROOT,
    stdio: ["ignore", "pipe", "pipe"],
    timeout: JOB_TIMEOUT_MS,
    // SIGTERM lets a job stop the servers that it started.
    killSignal: "SIGTERM",
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const passed = (await exited) === 0;
  if (!passed) failedJobs.push(job);
  const seconds = Math.round((Date.now() - began) / 1000);
  console.log(`\n== ${job}\n${output}== ${job}: ${passed ? "passed" : "FAILED"} in ${seconds} s\n`);
}

/** Installs the search servers one at a time, because two runs of apt or Maven at once get in each other's way. */
function installEngines() {
  for (const name of Object.keys(ENGINES)) {
    try {
      fetchEngine(name);
    } catch (error) {
      // The jobs that need this server will fail, and the others can still run.
      console.log(error.message);
    }
  }
}

const known = new Set([...EXCLUSIVE_JOBS, ...PARALLEL_JOBS].map(checkOf));
const unknown = [...checks].find((name) => !known.has(name));
if (unknown) throw new Error(`The check ${unknown} has no job in .ci/checks.mjs.`);

exitOnInterrupt();
if (checks.has("clusters")) installEngines();
for (const job of EXCLUSIVE_JOBS.filter(isSelected)) await runJob(job);
const limit = pLimit(CONCURRENCY);
await Promise.all(PARALLEL_JOBS.filter(isSelected).map((job) => limit(runJob, job)));

const failed = new Set(failedJobs.map(checkOf)).size;
if (failed) console.log(`Failed: ${failedJobs.join("; ")}`);
console.log(
  `Checks, in ${Math.round(process.uptime())} s: ${checks.size - failed} passed, ${failed} failed, 0 skipped`,
);
process.exitCode = failed ? 1 : 0;
