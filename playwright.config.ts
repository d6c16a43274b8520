import { defineConfig } from "@playwright/test";
import { findChromium } from "./testing/chromium.mjs";

// A page lives too briefly to repay the optimising compilers' work.
const CHROMIUM_ARGS = ["--disable-gpu", "--js-flags=--no-opt --no-maglev"];

export default defineConfig({
  testDir: "e2e",
  timeout: 180_000,
  expect: { timeout: 30_000 },
  workers: 2,
  reporter: "list",
  use: {
    viewport: { width: 1440, height: 900 },
    timezoneId: "UTC",
    permissions: ["clipboard-read", "clipboard-write"],
    launchOptions: { executablePath: findChromium(), args: CHROMIUM_ARGS },
    // Playwright clears the context between tests, and keeping its process spares each test a cold start.
    reuseContext: true,
    contextOptions: { reducedMotion: "reduce" },
    screenshot: "only-on-failure",
  },
  // `npm test` runs every spec on the embedded store. `.ci/run` repeats those tagged @cluster on a real search server.
  projects: [{ name: "embedded" }, ...(process.env.SPOOR_TEST_ES_URL ? [{ name: "cluster", grep: /@cluster/ }] : [])],
});
