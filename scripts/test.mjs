// Sets up what the tests need, and runs them all.
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "./build.mjs";
import { ROOT, runAsync, say } from "./shell.mjs";

const REPORTS = join(ROOT, ".cache", "reports");
const tally = { passed: 0, failed: 0, skipped: 0 };
/** @type {string[]} */
const failedSteps = [];
/** @type {string[]} */
const skippedSteps = [];

/**
 * @param {string} name
 * @param {string} command
 * @param {{ env?: Record<string, string>, counts?: (report: string) => typeof tally }} [options]
 */
async function step(name, command, { env, counts } = {}) {
  say(`\n== ${name}`);
  const began = Date.now();
  const report = join(REPORTS, "report.json");
  rmSync(report, { force: true });
  const args = command.split(" ").map((word) => word.replace("REPORT", report));
  const ok = await runAsync("npx", ["--no-install", ...args], { ...env, PLAYWRIGHT_JSON_OUTPUT_FILE: report });
  const counted =
    counts && existsSync(report) ? counts(readFileSync(report, "utf8")) : { passed: Number(ok), failed: 0, skipped: 0 };
  tally.passed += counted.passed;
  tally.failed += Math.max(counted.failed, Number(!ok));
  tally.skipped += counted.skipped;
  if (!ok) failedSteps.push(name);
  say(`== ${name}: ${ok ? "passed" : "FAILED"} in ${Math.round((Date.now() - began) / 1000)} s`);
}

/** @param {string} report */
function vitestCounts(report) {
  const { numPassedTests, numFailedTests, numPendingTests } = JSON.parse(report);
  return { passed: numPassedTests, failed: numFailedTests, skipped: numPendingTests };
}

/** @param {string} report */
function playwrightCounts(report) {
  const { expected, unexpected, flaky, skipped } = JSON.parse(report).stats;
  return { passed: expected, failed: unexpected + flaky, skipped };
}

/** The server at SPOOR_TEST_ES_URL, or else one started here. */
async function openSearchServer() {
  const given = process.env.SPOOR_TEST_ES_URL;
  if (given) return { url: given, stop: async () => undefined };
  const { canRunEngines, startEngine } = await import("./engines.mjs");
  const { ok, reason } = await canRunEngines();
  if (ok) return startEngine();
  skippedSteps.push(
    `The tests on a real Elasticsearch. ${reason} Or set SPOOR_TEST_ES_URL to a server that they may write to.`,
  );
  return undefined;
}

// Exiting in order stops the search server too.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

build();
mkdirSync(REPORTS, { recursive: true });

await Promise.all([step("Lint", "eslint --max-warnings 0 ."), step("Format", "prettier --check --log-level warn .")]);
await Promise.all([step("Types", "tsc"), step("Unused code", "knip")]);

const server = await openSearchServer();
const env = server && { SPOOR_TEST_ES_URL: server.url };
try {
  const projects = ["unit", "server", ...(server ? ["cluster"] : [])].map((name) => `--project ${name}`).join(" ");
  await step(
    "Unit, server and cluster tests",
    `vitest run ${projects} --reporter default --reporter json --outputFile.json REPORT`,
    { env, counts: vitestCounts },
  );
  const { ensureChromium } = await import("./chromium.mjs");
  if (ensureChromium())
    await step("Browser tests", "playwright test --reporter list,json", { env, counts: playwrightCounts });
  else skippedSteps.push("The browser tests. Install Chromium, or name one in SPOOR_TEST_CHROMIUM.");
} finally {
  await server?.stop();
}

for (const skipped of skippedSteps) say(`\nSkipped: ${skipped}`);
if (process.env.CI) tally.failed += skippedSteps.length;
if (failedSteps.length) say(`\nFailed: ${failedSteps.join("; ")}`);
console.log(`\n${tally.passed} passed, ${tally.failed} failed, ${tally.skipped} skipped`);
process.exit(tally.failed ? 1 : 0);
