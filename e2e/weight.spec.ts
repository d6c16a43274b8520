import { expect, settled, SHOP_RANGE, test } from "./support/test";

test("no page loads more compressed JavaScript than its budget", async ({ browser, shop }) => {
  const { groups } = await shop.get("/api/errors");
  const trace = `/trace/${shop.truth.samples.checkout[0].id}`;
  const others = [
    "/",
    "/search",
    "/traces",
    "/errors",
    `/errors/${groups[0].hash}`,
    "/services/web",
    "/incident",
    "/dashboards",
    "/alerts",
    "/sources",
  ];
  const page = await browser.newPage();
  for (const path of [trace, ...others]) {
    await page.goto(`${shop.url}${path}?${SHOP_RANGE}`);
    await settled(page);
    // Cached files count too: this is the size of the body, wherever it came from.
    const bytes = await page.evaluate(() =>
      performance
        .getEntriesByType("resource")
        .filter(({ name }) => /\.js(\?|$)/.test(name))
        .reduce((sum, entry) => sum + entry.encodedBodySize, 0),
    );
    console.log(`${Math.round(bytes / 1000)} KB ${path}`);
    expect.soft(bytes, path).toBeGreaterThan(100_000);
    expect.soft(bytes, path).toBeLessThanOrEqual(path === trace ? 250_000 : 400_000);
  }
  await page.close();
});
