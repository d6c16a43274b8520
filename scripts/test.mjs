// Sets up what the tests need, and runs them all.
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "./build.mjs";
import { ROOT, say } from "./shell.mjs";
import { runStep } from "./step.mjs";

const STATIC_CHECKS = {
  Lint: "eslint --max-warnings 0 --cache --cache-strategy content --cache-location .cache/eslint .",
  Format: "prettier --check --log-level warn --cache --cache-location .cache/prettier .",
  Types: "tsc",
  "Unused code": "knip --no-progress",
};
const REPORTS = ".cache/reports";

/** @type {import("./step.mjs").Outcome[]} */
const outcomes = [];
/** @type {string[]} */
const skippedSteps = [];

/** @param {Parameters<typeof runStep>} what */
async function step(...what) {
  outcomes.push(await runStep(...what));
}

/** Nothing, if the runner ended before it wrote one. @param {string} runner */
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

async function runTests() {
  const server = await openSearchServer();
  const env = server && { SPOOR_TEST_ES_URL: server.url };
  try {
    const projects = ["unit", "server", ...(server ? ["cluster"] : [])].map((name) => `--project ${name}`).join(" ");
    await step(
      "Unit, server and cluster tests",
      `vitest run ${projects} --reporter default --reporter json --outputFile.json ${REPORTS}/vitest.json`,
      { env, counts: vitestCounts },
    );
    const { ensureChromium } = await import("../testing/chromium.mjs");
    if (!ensureChromium()) {
      skippedSteps.push("The browser tests. Install Chromium, or name one in SPOOR_TEST_CHROMIUM.");
      return;
    }
    await step("Browser tests", "playwright test --reporter list,json", {
      env: { ...env, PLAYWRIGHT_JSON_OUTPUT_FILE: join(ROOT, REPORTS, "playwright.json") },
      counts: playwrightCounts,
    });
  } finally {
    await server?.stop();
  }
}

// Exiting in order stops the search server too.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

build();
rmSync(join(ROOT, REPORTS), { recursive: true, force: true });
mkdirSync(join(ROOT, REPORTS), { recursive: true });

// The static checks fill the time in which the search server starts and the tests wait.
const staticChecks = Object.entries(STATIC_CHECKS).map(([name, command]) => step(name, command, { yields: true }));
await Promise.all([...staticChecks, runTests()]);

/** @param {keyof import("./step.mjs").Counts} count */
const total = (count) => outcomes.reduce((sum, outcome) => sum + outcome[count], 0);
const failed = total("failed") + (process.env.CI ? skippedSteps.length : 0);
const failedSteps = outcomes.filter((outcome) => outcome.failed).map(({ name }) => name);

for (const skipped of skippedSteps) say(`\nSkipped: ${skipped}`);
if (failedSteps.length) say(`\nFailed: ${failedSteps.join("; ")}`);
console.log(`\n${total("passed")} passed, ${failed} failed, ${total("skipped")} skipped`);
process.exit(failed ? 1 : 0);
