// `npm run check`, to run before a commit: the static checks, and the unit tests beside the files that have changed.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { install } from "./install.mjs";
import { ROOT } from "./shell.mjs";
import { STATIC_CHECKS } from "./static-checks.mjs";
import { exitWithSummary, runStep } from "./step.mjs";

/** `x.test.ts` for each `x.ts` or `x.test.ts` that differs from the last commit. */
function testsOfChangedFiles() {
  const command = "git diff --name-only HEAD && git ls-files --others --exclude-standard";
  const changed = execSync(command, { cwd: ROOT, encoding: "utf8" }).split("\n");
  const tests = changed.map((file) => file.replace(/(\.test)?\.tsx?$/, ".test.ts"));
  const isUnitTest = (/** @type {string} */ file) => /(?<!\.(server|cluster))\.test\.ts$/.test(file);
  return [...new Set(tests)].filter((file) => isUnitTest(file) && existsSync(join(ROOT, file)));
}

install();
await import("./generate.mjs");
const tests = testsOfChangedFiles();
const steps = Object.entries(STATIC_CHECKS).map(([name, command]) => runStep(name, command));
if (tests.length) steps.push(runStep("Tests of the changed files", `vitest run --project=unit ${tests.join(" ")}`));
exitWithSummary(await Promise.all(steps));
