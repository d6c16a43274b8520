import { everyPage } from "./support/pages";
import { expect, settled, test } from "./support/test";

test("no page loads more compressed JavaScript than its budget", async ({ page, shop }) => {
  for (const path of await everyPage(shop)) {
    await page.goto(path);
    await settled(page);
    // Cached files count too: this is the size of the body, wherever it came from.
    const bytes = await page.evaluate(() =>
      performance
        .getEntriesByType("resource")
        .filter(({ name }) => /\.js(\?|$)/.test(name))
        .reduce((sum, entry) => sum + entry.encodedBodySize, 0),
    );
    console.log(`${Math.round(bytes / 1000)} KB ${path.split("?")[0]}`);
    expect.soft(bytes, path).toBeGreaterThan(100_000);
    expect.soft(bytes, path).toBeLessThanOrEqual(path.startsWith("/trace/") ? 250_000 : 400_000);
  }
});
