import { expect, expectAccessible, serveFiles, settled, SHOP_RANGE, test } from "./support/test";

const rows = (page) => page.getByRole("treeitem");
const details = (page) => page.getByRole("complementary", { name: "Details" });
const clipboard = (page) => page.evaluate(() => navigator.clipboard.readText());

test.use({ permissions: ["clipboard-read", "clipboard-write"] });

async function open(page, path) {
  await page.goto(path);
  await settled(page);
}

test("a failed request says where it began, and each view of it is a link @cluster", async ({
  page,
  shop,
  browser,
}) => {
  const [{ id, method }] = shop.truth.samples.affected;
  await open(page, `/trace/${id}`);
  const began = new RegExp(`The failure began when ${shop.truth.incident.suspect}`);
  await expect(page.getByRole("region", { name: "Summary" })).toContainText(began);
  await expect(page).toHaveTitle(new RegExp(`^${method} /api/.*: 5\\d\\d in`));
  await expect(page.locator("meta[property='og:description']")).toHaveAttribute("content", began);

  await page.getByRole("button", { name: "Show the span" }).click();
  await expect(details(page).getByRole("link", { name: "Error group" })).toHaveAttribute("href", /^\/errors\/\w{16}/);
  await expect(details(page).getByRole("link", { name: "Service" })).toHaveAttribute("href", /^\/services\//);
  await expectAccessible(page);

  await details(page).getByRole("button", { name: /error/ }).first().click();
  await expect(page).toHaveURL(/line=/);
  const other = await browser.newPage();
  await other.goto(page.url());
  const selected = (on) => on.getByRole("treeitem", { selected: true });
  await expect(selected(other)).toHaveText(await selected(page).textContent());
  await other.close();

  await page.getByRole("button", { name: "Markdown" }).click();
  expect(await clipboard(page)).toMatch(began);
});

test("the keyboard moves, folds, finds and zooms", async ({ page, shop }) => {
  await open(page, `/trace/${shop.truth.samples.checkout[0].id}?lines=none`);
  const selected = page.getByRole("treeitem", { selected: true });
  const count = await rows(page).count();
  await page.keyboard.press("]");
  await expect(rows(page)).toHaveCount(1);
  await page.keyboard.press("j");
  await expect(selected).toContainText("edge");
  await page.keyboard.press("l");
  await expect(rows(page)).toHaveCount(2);
  await page.keyboard.press("[");
  await expect(rows(page)).toHaveCount(count);

  await page.keyboard.press("/");
  await page.keyboard.type("billing");
  await expect(page.getByText(/^\d+ match/)).toBeVisible();
  await page.keyboard.press("Enter");
  await expect(page.getByText(/^1 of \d+$/)).toBeVisible();
  await page.keyboard.press("Escape");
  await page.keyboard.press("z");
  await expect(page).toHaveURL(/zoom=/);
  await page.getByRole("button", { name: "Reset zoom" }).click();
  await expect(page).not.toHaveURL(/zoom=/);

  const { x, y, width } = await page.getByTestId("minimap").boundingBox();
  await page.mouse.move(x + width / 4, y + 9);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + 9);
  await page.mouse.up();
  await expect(page).toHaveURL(/zoom=/);
});

test("a request is compared with a typical success", async ({ page, shop }) => {
  await open(page, `/trace/${shop.truth.samples.affected[0].id}`);
  await page.getByRole("button", { name: "Compare" }).click();
  const first = page.getByRole("row").nth(1).getByRole("cell");
  await expect(first.nth(0)).toContainText(/^5\d\d/);
  await expect(first.nth(1)).toContainText(/^2\d\d/);
  await expectAccessible(page);
});

test("a snapshot opens its trace and links nowhere, until it is revoked @cluster", async ({ page, shop, browser }) => {
  await open(page, `/trace/${shop.truth.samples.failed[0].id}`);
  await page.getByRole("button", { name: "Snapshot" }).click();
  await page.getByRole("button", { name: "Create a link" }).click();
  const link = await page.getByLabel("Snapshot link").inputValue();

  const guest = await browser.newPage();
  await guest.goto(link);
  await guest.getByRole("button", { name: "Show the span" }).click();
  await expect(details(guest)).toContainText("Self time");
  await expect(guest.getByRole("main").getByRole("link")).toHaveCount(0);

  await page.getByRole("button", { name: "Revoke" }).click();
  await expect(page.getByLabel("Snapshot link")).toHaveCount(0);
  await guest.reload();
  await expect(guest.getByText("has expired or was revoked")).toBeVisible();
  await guest.close();
});

test("the request list counts as RED does, filters, and leads to a timeline @cluster", async ({ page, shop }) => {
  await open(page, `/traces?${SHOP_RANGE}&service=orders`);
  const { services } = await shop.get(`/api/red?${SHOP_RANGE}`);
  const { requests } = services.find(({ service }) => service === "orders");
  await expect(page.getByText(requests.toLocaleString("en"), { exact: true })).toBeVisible();
  await page.getByRole("button", { name: "Show more" }).click();
  await expect(page.getByRole("row")).toHaveCount(201);

  const { x, y, width, height } = await page.getByRole("img", { name: /^Duration of requests/ }).evaluate((chart) => {
    chart.scrollIntoView({ block: "center" });
    return chart.getBoundingClientRect().toJSON();
  });
  await page.mouse.move(x + width / 4, y + height / 10);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + height * 0.7);
  await page.mouse.up();
  await expect(page).toHaveURL(/from=2026-03-04T10:07.*maxMs=/);
  await page.goBack();

  await page.getByLabel("Service", { exact: true }).selectOption("");
  await page.getByRole("button", { name: "5xx" }).click();
  await expect(page.getByText("100% answered 5xx")).toBeVisible();
  await expect(page.getByText("as logged by edge")).toBeVisible();
  await page.getByRole("row").nth(1).getByRole("link").click();
  await expect(page.getByRole("region", { name: "Summary" })).toContainText("The failure began");
});

test("huge, reused, skewed, related and unknown ids each say what they are", async ({ page }, info) => {
  const T0 = Date.UTC(2026, 2, 4);
  const line = (service, requestId, at, more) =>
    JSON.stringify({ time: T0 + at, level: "info", service, requestId, msg: "work", ...more });
  const done = (url, durationMs) => ({ method: "GET", url, status: 200, durationMs });
  const lines = [
    ...Array.from({ length: 10_000 }, (_, i) => line("batch", "huge", i, { msg: `step ${i}.` })),
    line("web", "a/b%c", 0, { ...done("/first", 9), correlationId: "c1" }),
    line("web", "a/b%c", 180_000, done("/second", 9)),
    line("web", "kin", 5, { ...done("/kin", 4), correlationId: "c1" }),
    ...Array.from({ length: 20 }, (_, i) => [
      line("web", `s${i}`, i * 9000, done("/a", 50)),
      line("db", `s${i}`, i * 9000 + 1995, done("/b", 40)),
    ]).flat(),
  ];
  const spoor = await serveFiles({ "all.log": lines.join("\n") }, info);
  try {
    await open(page, `${spoor.url}/trace/huge`);
    await expect(page.getByText("10,000 lines")).toBeVisible();
    await page.keyboard.press("End");
    await expect(rows(page).last()).toContainText("step 9999.");
    await expect(rows(page).last()).toBeInViewport();
    expect(await rows(page).count()).toBeLessThan(100);

    await open(page, `${spoor.url}/trace/${encodeURIComponent("a/b%c")}`);
    await page.getByRole("button", { name: "1 related" }).click();
    await expect(page.getByRole("dialog").getByRole("link")).toHaveText("GET /kin");
    await page.keyboard.press("Escape");
    await page.getByRole("group", { name: "Requests with this id" }).getByRole("button").nth(1).click();
    await expect(page.getByRole("heading", { level: 1 })).toContainText("GET /second");

    await open(page, `${spoor.url}/trace/s3`);
    await expect(page.getByText(/The clock of (db is about 2 s ahead|web is about 2 s behind)/)).toBeVisible();
    await page.getByRole("button", { name: "Raw times" }).click();
    await expect(page.getByText("Times are shown as logged")).toBeVisible();

    await open(page, `${spoor.url}/trace/nothing`);
    await expect(page.getByText(/Spoor looked at .* whose lines run from 2026-03-0/)).toBeVisible();
  } finally {
    await spoor.stop();
  }
});
