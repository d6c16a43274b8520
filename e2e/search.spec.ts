import { searchPage } from "./pages/search";
import { expect, expectAccessible, settled, SHOP, SHOP_RANGE, test } from "./support/test";

const totalOf = async (shop, q, range = SHOP) => (await shop.get("/api/search", { q, ...range, limit: 1 })).total;

test("one user's failed checkouts and a timeline, with no field name typed @cluster", async ({ page, shop }) => {
  const failed = await shop.get("/api/search", { q: "route:/api/checkout and status >= 500 and user:*", limit: 1 });
  const [{ user }] = failed.events;
  const search = searchPage(page);
  await search.open("/search");
  await expect(page.getByText("this shows the newest logs")).toBeVisible();

  await page.keyboard.press("/");
  for (const [word, option] of [
    ["failed", "Failed requests"],
    ["checkout", "/api/checkout"],
    [user, "user:"],
  ]) {
    await page.keyboard.type(word);
    await page.getByRole("option", { name: option }).first().click();
  }
  const total = await totalOf(shop, `route:/api/checkout and status >= 500 and user:${user}`);
  await search.expectLines(total);
  await search.rows.first().getByRole("link").click();
  await expect(page).toHaveURL(/\/trace\/./);

  await search.open("/search");
  await search.run(`all failed checkouts of user ${user} in the last hour`);
  await page.getByRole("button", { name: "Did you mean" }).click();
  await search.expectLines(total);
});

test("the query box completes, remembers, and points at mistakes", async ({ page, shop }) => {
  const search = searchPage(page);
  await search.open(`/search?${SHOP_RANGE}`);
  await search.box.pressSequentially("serv");
  await expect(page.getByRole("option").first()).toContainText("service:");
  await search.box.press("Tab");
  await search.box.pressSequentially("bil");
  const billing = await totalOf(shop, "service:billing");
  await expect(page.getByRole("option")).toHaveText([`billing${billing.toLocaleString("en")}`]);
  await expectAccessible(page);
  await search.box.press("ArrowDown");
  await search.box.press("Enter");
  await search.expectLines(billing);

  await search.run("level:error and or x");
  await expect(page.getByRole("alert").first()).toContainText("at character 17, but found “or”");
  await expect(page.locator("[data-fault]")).toHaveText("or");
  expect(search.param("q")).toBe("service:billing");

  await search.run("status:[500 TO 599] -service:edge");
  await search.expectLines(await totalOf(shop, "status >= 500 and not service:edge"));
  await search.run("servce:billing");
  await expect(page.getByText("Did you mean service?")).toBeVisible();

  await search.run("checkouts");
  await page.getByRole("list", { name: "Nearby searches" }).getByRole("button", { name: "*checkout*" }).click();
  await expect(search.rows.first().locator("mark").first()).toHaveText("checkout");

  await search.box.fill("");
  await page.getByRole("option", { name: "service:billing" }).click();
  await search.expectLines(billing);
});

test("fields count the whole result, and their pills can be negated, disabled and removed @cluster", async ({
  page,
  shop,
}) => {
  const search = searchPage(page);
  await search.open(`/search?${SHOP_RANGE}`);
  const [all, web] = [shop.truth.events, await totalOf(shop, "service:web")];
  await search.sidebar.getByRole("button", { name: `web ${web.toLocaleString("en")}` }).click();
  await search.expectLines(web);

  const pill = search.pills.getByRole("button").first();
  await search.pick(pill, "Exclude");
  await search.expectLines(all - web);
  await search.pick(pill, "Disable");
  await search.expectLines(all);
  await page.reload();
  await search.pick(pill, "Enable");
  await search.expectLines(all - web);
  await search.button("Remove the filter service:web").click();
  await search.expectLines(all);
  await search.button("Filter out info").click();
  await search.expectLines(await totalOf(shop, "not level:info"));
});

test("columns are added, moved, resized and sorted by", async ({ page, shop }) => {
  const search = searchPage(page);
  await search.open(`/search?${SHOP_RANGE}&columns=time,traceId,message`);
  await search.button("Show durationMs as a column").click();
  await search.pick(search.button("Options of the durationMs column"), "Move left");
  await page
    .getByRole("columnheader")
    .getByRole("button", { name: "traceId", exact: true })
    .dragTo(page.getByRole("columnheader").first());
  await expect.poll(() => search.param("columns")).toBe("traceId,time,durationMs,message");

  const header = page.getByRole("columnheader", { name: "durationMs" });
  await header.getByRole("button", { name: "durationMs", exact: true }).click();
  await expect(header).toHaveAttribute("aria-sort", "descending");
  const [slowest] = (await shop.get("/api/search", { sort: "-durationMs", limit: 1 })).events;
  await expect(search.rows.first()).toContainText(slowest.traceId);

  const before = await header.boundingBox();
  await header.getByRole("separator").hover();
  await page.mouse.down();
  await page.mouse.move(before.x + 300, before.y + 5);
  await page.mouse.up();
  await page.reload();
  await expect.poll(async () => (await header.boundingBox()).width).toBe(300);
});

test("time: drag to zoom, Back, pasted times, date math, presets and zones", async ({ page, shop }) => {
  const search = searchPage(page);
  await search.open(`/search?${SHOP_RANGE}`);
  const { x, y, width } = await page.getByRole("img", { name: "Histogram" }).boundingBox();
  await page.mouse.move(x + width * 0.502, y + 30);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.665, y + 30, { steps: 3 });
  await page.mouse.up();
  await search.expectLines(await totalOf(shop, "", { from: "2026-03-04T10:15:00Z", to: "2026-03-04T10:20:00Z" }));
  await page.goBack();
  await search.expectLines(shop.truth.events);

  const picker = page.getByRole("button", { name: "Time range" });
  await picker.click();
  await page.getByLabel("Time zone").selectOption("Asia/Tokyo");
  await expect(search.rows.first()).toContainText("19:29:");
  await page.getByLabel("From", { exact: true }).fill("04/Mar/2026:11:10:00 +0100");
  await page.getByLabel("To", { exact: true }).fill("2026-03-04 19:10||+2m");
  await search.button("Apply").click();
  await search.expectLines(await totalOf(shop, "", { from: "2026-03-04T10:10:00Z", to: "2026-03-04T10:12:00Z" }));

  await picker.click();
  await search.button("Last 15 minutes").click();
  await expect(page.getByText("Searched: Last 15 minutes")).toBeVisible();
  await page.getByRole("button", { name: "Go to the matches" }).click();
  await search.expectLines(shop.truth.events);
});

test("patterns say when they are a sample, and filter for or out @cluster", async ({ page }) => {
  const search = searchPage(page);
  await search.open(`/search?${SHOP_RANGE}&view=patterns`);
  await expect(page.getByText("Patterns are from a sample")).toBeVisible();
  await search.run("service:orders and level:error");
  await expect(page.getByText("Patterns are from a sample")).toBeHidden();
  const first = page.getByRole("table", { name: "Patterns" }).getByRole("row").nth(1);
  await expect(first.getByRole("img", { name: "Trend" })).toBeVisible();
  const commonest = await first.getByRole("button").first().textContent();
  await first.getByRole("button", { name: "Filter out" }).click();
  await expect(search.button(commonest)).toBeHidden();
  const count = Number(await first.getByRole("cell").first().textContent());
  await first.getByRole("button", { name: "Filter for" }).click();
  await search.expectLines(count);
});

test("a search is saved, and its links are pinned in time", async ({ page, browser, shop }) => {
  const search = searchPage(page);
  const errors = await totalOf(shop, "level:error");
  await search.open("/search?q=level:error&from=now-20y&to=now");
  await search.button("Saved").click();
  await page.getByPlaceholder("Name this search").fill("All errors");
  await page.keyboard.press("Enter");
  await expect(page.getByText("Saved “All errors”")).toBeVisible();

  await search.pick(search.button("More ways to share"), "short link");
  await expect(page.getByText("Short link copied")).toBeVisible();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  expect(link).toMatch(/\/l\/\w{11}$/);
  const other = await browser.newPage();
  await other.goto(link);
  await searchPage(other).expectLines(errors);
  expect(searchPage(other).param("to")).toMatch(/^\d{4}-/);
  await other.close();
  await search.button("Share").click();
  await expect(page.getByText("Link copied, with")).toBeVisible();
  expect(await page.evaluate(() => navigator.clipboard.readText())).not.toContain("now");

  await search.run("level:warn");
  await page.keyboard.press("Control+k");
  await page.getByRole("dialog").getByRole("combobox").fill("all err");
  await expect(page.getByRole("option", { name: "All errors" })).toBeVisible();
  await expectAccessible(page);
  await page.keyboard.press("Enter");
  await expect(search.box).toHaveValue("level:error");

  await search.button("Saved").click();
  await search.button("Delete All errors").click();
  await search.button("Delete for everyone").click();
  await expect(page.getByText("No search is saved yet")).toBeVisible();
});

test("the keyboard steps through lines, whose detail leads to the timeline and the error group", async ({
  page,
  shop,
}) => {
  const search = searchPage(page);
  const q = "error.stack:* and traceId:*";
  const { events } = await shop.get("/api/search", { q, limit: 3 });
  await search.open(`/search?${SHOP_RANGE}&q=${q}`);
  for (const key of ["j", "j", "j", "k", "Enter"]) await page.keyboard.press(key);
  await expect(search.detail).toContainText(events[1].id);
  await page.keyboard.press("j");
  await expect.poll(() => search.param("event")).toContain(events[2].id);
  await page.reload();
  await expect(search.detail.getByRole("link", { name: "Timeline" })).toHaveAttribute(
    "href",
    `/trace/${events[2].traceId}`,
  );
  await expect(search.detail.getByRole("link", { name: "Error group" })).toHaveAttribute(
    "href",
    new RegExp(`^/errors/${events[2].error.hash}`),
  );
  await settled(page);
  await expectAccessible(page);
  await search.button("Switch theme").click();
  await expectAccessible(page);
  await page.keyboard.press("Escape");
  await expect(search.detail).toBeHidden();
  await expect(page.getByRole("grid")).toBeFocused();
  await page.keyboard.press("?");
  await expect(page.getByRole("dialog")).toContainText("Next line");
});

test("a phone can search, filter and read a line", async ({ page, shop }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  const search = searchPage(page);
  await search.open(`/search?${SHOP_RANGE}`);
  expect(await page.locator("main").evaluate((main) => main.scrollWidth)).toBe(390);
  await search.button("Fields").click();
  await page
    .getByRole("list", { name: "Values of level" })
    .getByRole("button", { name: /^error/ })
    .click();
  await search.button("Close").click();
  await search.expectLines(await totalOf(shop, "level:error"));
  await search.rows.first().click();
  expect((await search.detail.boundingBox()).width).toBe(390);
});

test("the box on the overview lands on a timeline or on a search @cluster", async ({ page, shop }) => {
  const [{ id }] = shop.truth.samples.checkout;
  const box = page.getByRole("combobox", { name: "Request id or query" });
  await searchPage(page).open("/");
  await page.evaluate((text) => navigator.clipboard.writeText(text), `X-Request-ID: ${id}`);
  await box.press("Control+v");
  await expect(page).toHaveURL(`/trace/${id}`);
  await page.goBack();
  await box.fill("level:error");
  await box.press("Enter");
  await searchPage(page).expectLines(await totalOf(shop, "level:error"));
});
