import { gzipSync } from "node:zlib";
import { startSpoor } from "@/testing/spoor.mjs";
import { expect, expectAccessible, settled, test as base } from "./support/test";

const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  baseURL: async ({}, use) => {
    const spoor = await startSpoor();
    await use(spoor.url);
    await spoor.stop();
  },
});

test("dropped and chosen files end the demo, say what was read, and lead to their events", async ({ page }) => {
  await page.goto("/sources");
  await settled(page);
  const dataTransfer = await page.evaluateHandle(() => {
    const dragged = new DataTransfer();
    dragged.items.add(new File(["2026-03-14 09:26:53.589 ERROR dropped for ann@example.org\n"], "cart.log"));
    dragged.items.add(new File([new Uint8Array([0x50, 0x4b, 3, 4])], "old.zip"));
    return dragged;
  });
  await page.dispatchEvent("body", "dragenter", { dataTransfer });
  await expect(page.getByText("Drop to load")).toBeVisible();
  await page.dispatchEvent("body", "drop", { dataTransfer });
  const tray = page.getByRole("region", { name: "Uploads" });
  await expect(tray).toContainText("1 event (timestamped)");
  await expect(tray).toContainText("This is a zip archive");

  let release;
  const held = new Promise((resolve) => (release = resolve));
  await page.route("**/api/ingest?*", (route) => held.then(() => route.continue()));
  const buffer = gzipSync("2026-03-14 09:27:00.000 INFO chosen\n");
  await page.getByLabel(/choose files/).setInputFiles({ name: "pay.log.gz", mimeType: "application/gzip", buffer });
  await expect(tray.getByRole("progressbar", { name: "pay.log.gz" })).toBeVisible();
  release();
  await expect(tray.getByRole("heading")).toHaveText("Loaded 2 events");
  await expectAccessible(page);

  await tray.getByRole("link", { name: "Show them" }).click();
  await expect(page.getByText("dropped for [redacted email]")).toBeVisible();
  await expect(page.getByText("chosen", { exact: true })).toBeVisible();
});
