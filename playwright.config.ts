import { defineConfig } from "@playwright/test";
import { findChromium } from "./testing/chromium.mjs";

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
    launchOptions: { executablePath: findChromium(), args: ["--disable-gpu"] },
    contextOptions: { reducedMotion: "reduce" },
    screenshot: "only-on-failure",
  },
  // Every spec runs on the embedded store; those tagged @cluster also run on a real search server.
  projects: [{ name: "embedded" }, ...(process.env.SPOOR_TEST_ES_URL ? [{ name: "cluster", grep: /@cluster/ }] : [])],
});
