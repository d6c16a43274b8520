import { expect, expectAccessible, settled, SHOP_RANGE, test } from "./support/test";

const titles = (page) => page.locator("[data-group]:visible");

test("from the list to a group, its stack and a timeline @cluster", async ({ page, shop }) => {
  const { groups } = await shop.get(`/api/errors?${SHOP_RANGE}`);
  const fresh = groups.find((group) => group.isNew && group.basis === "stack");
  await page.goto(`/errors?${SHOP_RANGE}`);
  await expect(titles(page)).toHaveCount(groups.length);
  const row = page.getByRole("row").filter({ has: page.locator(`[data-group][href*="${fresh.hash}"]`) });
  await expect(row.getByText("New", { exact: true })).toBeVisible();
  await page.getByText("Failed requests and calls").click();
  await expect(page.getByText("Follows from").last()).toBeVisible();
  await expectAccessible(page);

  await row.locator("[data-group]").click();
  const stack = page.getByRole("region", { name: "Stack" });
  await expect(stack.getByTitle("This frame is part of the group's hash").first()).toBeVisible();
  await expect(page.getByRole("region", { name: "Why one group" })).toContainText(fresh.hash);
  await expect(page.getByRole("region", { name: "Spread" })).toContainText("Route");
  await settled(page);
  await expectAccessible(page);

  const timelines = page.getByRole("region", { name: "Occurrences" }).getByRole("link", { name: "Timeline" });
  await expect(timelines).toHaveCount(20);
  await page.getByRole("button", { name: "Show older" }).click();
  await expect(timelines).toHaveCount(Math.min(120, fresh.count));
  await timelines.first().click();
  await expect(page).toHaveURL(/\/trace\//);
});

test("the order and the query are in the URL, and keys move through the list", async ({ page, shop }) => {
  const { groups } = await shop.get(`/api/errors?${SHOP_RANGE}&q=service:orders&sort=newest`);
  await page.goto(`/errors?${SHOP_RANGE}`);
  await settled(page);
  await page.getByRole("combobox").fill("service:orders");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Newest" }).click();
  await expect(page).toHaveURL(/q=service.*sort=newest/);
  await page.reload();
  await expect(titles(page)).toHaveCount(groups.length);
  await page.keyboard.press("j");
  await page.keyboard.press("j");
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL(new RegExp(groups[1].hash));
});

test("a group is resolved with a note, leaves the open list, and is reopened", async ({ page, shop }) => {
  const { hash } = (await shop.get("/api/errors")).groups.at(-1);
  const listed = page.locator(`[data-group][href*="${hash}"]`);
  await page.goto(`/errors/${hash}`);
  await page.getByRole("button", { name: "Resolve", exact: true }).click();
  await page.getByLabel("Note").fill("Fixed in 2.4");
  await page.getByRole("button", { name: "Resolve group" }).click();
  await expect(page.getByText(/Resolved by local.*Fixed in 2.4/)).toBeVisible();

  await page.goto("/errors");
  await expect(page.getByRole("button", { name: "Resolved 1" })).toBeVisible();
  await expect(listed).toHaveCount(0);
  await page.getByRole("button", { name: "Resolved 1" }).click();
  await listed.click();
  await page.getByRole("button", { name: "Reopen" }).click();
  await expect(page.getByRole("button", { name: "Resolve", exact: true })).toBeVisible();
});

test("an empty range, an old link and an unknown group each say what they are", async ({ page, shop }) => {
  const { hash } = (await shop.get("/api/errors")).groups[0];
  await page.goto("/errors?from=now-1h");
  await expect(page.getByText("No open error groups")).toBeVisible();
  await page.goto(`/errors/${hash}?from=now-1h`);
  await expect(page.getByText("these are its events of all time")).toBeVisible();
  await page.goto("/errors/0123456789abcdef");
  await expect(page.getByText("Its logs may have expired")).toBeVisible();
});
