import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test as base, expect } from "@playwright/test";
import { deleteUnder, ES_URL } from "@/testing/cluster.mjs";
import { runSpoor, startSpoor } from "@/testing/spoor.mjs";
import { tempFolder } from "@/testing/temp.mjs";
import { simulateFiles } from "@/lib/demo/simulate";

export { expect };

/** Half an hour of the simulated shop, whose last third is a bad release. It is long past, so pages move to it. */
export const SHOP = { from: Date.parse("2026-03-04T10:00:00Z"), to: Date.parse("2026-03-04T10:30:00Z") };
export const SHOP_RANGE = `from=${new Date(SHOP.from).toISOString()}&to=${new Date(SHOP.to).toISOString()}`;

/** Serves these files from the project's store: `{ "shop.app.log": text }`. */
export async function serveFiles(files, { project }, options = {}) {
  const folder = tempFolder(files);
  if (project.name !== "cluster") return startSpoor([folder], options);
  const prefix = `e2e${crypto.randomUUID().slice(0, 8)}`;
  const cluster = ["--es", ES_URL, "--index-prefix", prefix, "--index", `${prefix}-*`];
  const loaded = await runSpoor(["ingest", folder, ...cluster]);
  expect(loaded.code, loaded.stderr).toBe(0);
  const spoor = await startSpoor(cluster, options);
  async function stop() {
    await spoor.stop();
    await deleteUnder(prefix);
  }
  return { ...spoor, stop };
}

export const test = base.extend({
  /** One server for each worker: `{ url, get, truth }`. `page.goto("/search")` goes to it. */
  shop: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use, info) => {
      const { files, truth } = simulateFiles({ ...SHOP, seed: 1, requestsPerSecond: 1.5, incident: "bad-release" });
      const spoor = await serveFiles(files, info);
      await use({ ...spoor, truth });
      await spoor.stop();
    },
    { scope: "worker", timeout: 180_000 },
  ],
  baseURL: ({ shop }, use) => use(shop.url),
  /** Any uncaught error, or anything that the Content-Security-Policy blocks, fails the test. */
  page: async ({ page }, use) => {
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
    await use(page);
    expect(faults).toEqual([]);
  },
});

/** Waits until no part of the page is loading. */
export async function settled(page) {
  await expect(page.getByRole("heading", { level: 1 }).first()).toBeVisible();
  await expect(page.locator("[aria-busy=true], [data-busy]")).toHaveCount(0);
}

const AXE_SOURCE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** Runs all of axe's rules in the page itself. Its Playwright package opens a second page, which doubles the time. */
export async function expectAccessible(page) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(AXE_SOURCE);
  const violations = await page.evaluate(
    async () => (await window.axe.run({ resultTypes: ["violations"] })).violations,
  );
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(
    serious.flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`)),
  ).toEqual([]);
}
