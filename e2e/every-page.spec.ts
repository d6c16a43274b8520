import { everyPage } from "./support/pages";
import { expect, expectAccessible, settled, test } from "./support/test";

test("no page has a serious accessibility finding in either theme, or spills over a phone's width", async ({
  page,
  shop,
}) => {
  test.setTimeout(600_000);
  for (const path of await everyPage(shop)) {
    await test.step(path, async () => {
      await page.setViewportSize({ width: 1440, height: 900 });
      await page.emulateMedia({ colorScheme: "light", reducedMotion: "reduce" });
      await page.goto(path);
      await settled(page);
      await expectAccessible(page);

      await page.setViewportSize({ width: 390, height: 844 });
      await page.emulateMedia({ colorScheme: "dark" });
      await expect(page.locator("html")).toHaveClass(/dark/);
      await expect.poll(() => page.getByRole("main").evaluate((main) => main.scrollWidth - main.clientWidth)).toBe(0);
      await settled(page);
      await expectAccessible(page);
    });
  }
});
