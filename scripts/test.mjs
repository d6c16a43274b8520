// Sets up what the tests need, and runs them all.
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "./build.mjs";
import { ROOT } from "./shell.mjs";
import { STATIC_CHECKS } from "./static-checks.mjs";
import { exitWithSummary, runStep } from "./step.mjs";

const REPORTS = ".cache/reports";

/** @type {string[]} */
const skippedSteps = [];

/** Undefined if the runner ended before it wrote its report. @param {string} runner */
function reportOf(runner) {
  const path = join(ROOT, REPORTS, `${runner}.json`);
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined;
}

function vitestCounts() {
  const report = reportOf("vitest");
  return report && { passed: report.numPassedTests, failed: report.numFailedTests, skipped: report.numPendingTests };
}

function playwrightCounts() {
  const stats = reportOf("playwright")?.stats;
  return stats && { passed: stats.expected, failed: stats.unexpected + stats.flaky, skipped: stats.skipped };
}

/** The server at SPOOR_TEST_ES_URL, or else one started here. */
async function openSearchServer() {
  const given = process.env.SPOOR_TEST_ES_URL;
  if (given) return { url: given, stop: async () => undefined };
  const { canRunEngines, startEngine } = await import("../testing/engines.mjs");
  const { ok, reason } = canRunEngines();
  if (ok) return startEngine();
  skippedSteps.push(
    `The tests on a real Elasticsearch. ${reason} Or set SPOOR_TEST_ES_URL to a server that they may write to.`,
  );
  return undefined;
}

async function runVitest() {
  const server = await openSearchServer();
  const projects = `--project=unit --project=server${server ? " --project=cluster" : ""}`;
  const reporters = `--reporter=default --reporter=json --outputFile.json=${REPORTS}/vitest.json`;
  const options = { env: server && { SPOOR_TEST_ES_URL: server.url }, counts: vitestCounts };
  return runStep("Unit, server and cluster tests", `vitest run ${projects} ${reporters}`, options).finally(
    server?.stop,
  );
}

function runPlaywright() {
  const env = { PLAYWRIGHT_JSON_OUTPUT_FILE: join(ROOT, REPORTS, "playwright.json") };
  return runStep("Browser tests", "playwright test --project=embedded --reporter=list,json", {
    env,
    counts: playwrightCounts,
  });
}

// Exiting normally runs the exit hooks, which stop the search server.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

build();
rmSync(join(ROOT, REPORTS), { recursive: true, force: true });
mkdirSync(join(ROOT, REPORTS), { recursive: true });
const { ensureChromium } = await import("../testing/chromium.mjs");
const hasBrowser = ensureChromium();
if (!hasBrowser) skippedSteps.push("The browser tests. Install Chromium, or name one in SPOOR_TEST_CHROMIUM.");

// All steps run side by side, so that the processor has work whenever a test waits.
const steps = Object.entries(STATIC_CHECKS).map(([name, command]) => runStep(name, command, { lowPriority: true }));
if (hasBrowser) steps.push(runPlaywright());
steps.push(runVitest());
exitWithSummary(await Promise.all(steps), skippedSteps);
