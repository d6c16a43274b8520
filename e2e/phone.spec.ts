import { expect, expectAccessible, settled, SHOP_RANGE, test } from "./support/test";

test.use({ viewport: { width: 390, height: 844 } });

test("every page is in view in the list of pages, which keeps the time range", async ({ page }) => {
  await page.goto(`/errors?${SHOP_RANGE}`);
  await settled(page);
  const nav = page.getByRole("navigation", { name: "Pages" });
  await nav.getByRole("button", { name: "Errors" }).click();
  await expect(nav.getByRole("link")).toHaveCount(8);
  for (const link of await nav.getByRole("link").all()) await expect(link).toBeInViewport({ ratio: 1 });
  await expectAccessible(page);

  await nav.getByRole("link", { name: "Incident" }).click();
  await expect(page).toHaveURL(/\/incident\?from=2026-03-04/);
  await expect(nav.getByRole("button", { name: "Incident" })).toBeVisible();
  await expect(nav.getByRole("link")).toHaveCount(0);
});

test("a timeline keeps its actions on one row, and gives its lines the whole width", async ({ page, shop }) => {
  await page.goto(`/trace/${shop.truth.samples.affected[0].id}`);
  await settled(page);
  const top = async (name) => (await page.getByRole("button", { name, exact: true }).boundingBox()).y;
  expect(await top("Share")).toBe(await top("Compare"));

  await page.keyboard.press("End");
  const message = page
    .getByRole("treeitem")
    .getByText(/failed: /)
    .filter({ visible: true })
    .last();
  expect(await message.evaluate((text) => text.parentElement.clientWidth)).toBeGreaterThan(200);
});
