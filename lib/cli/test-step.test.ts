import { expect, test, vi } from "vitest";
import { runStep } from "@/scripts/step.mjs";

// These steps' "FAILED" would read as the run's own.
vi.mock("@/scripts/shell.mjs", async (original) => ({ ...(await original()), say() {} }));

const report = (failed) => () => ({ passed: 3, failed, skipped: 1 });

test.each([
  ["a tool that succeeds", "esbuild --version", undefined, { passed: 1, failed: 0 }],
  ["a tool that fails", "esbuild --no-such-flag --log-level=silent", undefined, { passed: 0, failed: 1 }],
  ["a tool that cannot start", "no-such-tool", undefined, { passed: 0, failed: 1 }],
  ["a report", "esbuild --version", report(2), { passed: 3, failed: 2, skipped: 1 }],
  ["a clean report of a failed run", "esbuild --no-such-flag --log-level=silent", report(0), { failed: 1 }],
  ["a missing report", "esbuild --version", () => undefined, { passed: 0, failed: 1 }],
  ["a cut report", "esbuild --version", () => JSON.parse("{"), { passed: 0, failed: 1 }],
])("npm test counts %s", async (name, command, counts, expected) => {
  expect(await runStep(name, command, { counts, lowPriority: true })).toMatchObject(expected);
});
