import { readFile } from "node:fs/promises";
import { jsonLines, START } from "@/lib/search/testing/lines";
import { searchPage } from "./pages/search";
import { expect, serveFiles, test as base } from "./support/test";

const MANY = 10_200;
const LEDGER = '{"time":"2026-03-04T10:00:05Z","msg":"=ledger  <b>posted</b>","ledgerId":9223372036854775807}';
const FILES = {
  "many.log": jsonLines(
    Array.from({ length: MANY }, (_, n) => ({
      time: new Date(START + (n >> 10) * 1000).toISOString(),
      msg: `row ${n}`,
    })),
  ),
  "odd.log": `${jsonLines(["支付订单失败", "Ошибка оплаты", { msg: "huge", body: `${"lorem ipsum ".repeat(250_000)}THE-END` }])}\n${LEDGER}`,
};

const test = base.extend({
  odd: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use, info) => {
      const spoor = await serveFiles(FILES, info);
      await use(spoor);
      await spoor.stop();
    },
    { scope: "worker", timeout: 180_000 },
  ],
  baseURL: ({ odd }, use) => use(odd.url),
});

test("scrolling goes past 10,000 lines, each in its place @cluster", async ({ page }) => {
  const search = searchPage(page);
  await search.open("/search?q=service:many&columns=message");
  const scroller = page.getByRole("grid").locator("..");
  const misplaced = () =>
    search.rows.evaluateAll(
      (rows, total) => rows.filter((row) => row.textContent !== `row ${total + 1 - row.ariaRowIndex}`).length,
      MANY,
    );
  await expect(async () => {
    await scroller.evaluate((element) => element.scrollTo(0, element.scrollHeight));
    await expect(search.rows.last()).toHaveText("row 0", { timeout: 50 });
  }).toPass({ intervals: [50] });
  await expect(page.getByText("No more lines")).toBeVisible();
  expect(await search.rows.count()).toBeLessThan(80);

  // Lines far out of view are let go, so going back to them needs the server.
  const failure = page.getByText("These lines could not be read again.");
  await page.route("**/api/search?*", (route) => route.abort());
  await scroller.evaluate((element) => element.scrollTo(0, 1000 * 24));
  await expect(failure).toBeVisible();
  await page.unrouteAll();
  await expect(page.locator('[aria-rowindex="1002"]')).toHaveText(`row ${MANY - 1001}`);
  await expect(failure).toHaveCount(0);

  // A page that is read again and ends elsewhere says so.
  const shifted = page.getByText("Lines have arrived late or expired");
  await expect(shifted).toHaveCount(0);
  await page.route("**/api/search?*", async (route) => {
    const answer = await (await route.fetch()).json();
    await route.fulfill({ json: { ...answer, events: answer.events.slice(1) } });
  });
  await scroller.evaluate((element) => element.scrollTo(0, 3000 * 24));
  await expect(shifted).toBeVisible();
  await page.unrouteAll({ behavior: "wait" });

  // Either side of where one page ends and the next begins.
  for (const row of [MANY, 10_090, 5090, 90]) {
    await scroller.evaluate((element, top) => element.scrollTo(0, top), row * 24);
    await expect(page.locator(`[aria-rowindex="${row}"]`)).toBeAttached();
    expect(await misplaced()).toBe(0);
  }
  await page.getByRole("link", { name: "Alerts" }).click();
  await expect(page.getByRole("grid")).toBeHidden();
  await page.goBack();
  await expect(page.locator('[aria-rowindex="100"]')).toBeInViewport();
});

test("a line is shown exactly, whole on request, and among its neighbours @cluster", async ({ page }) => {
  const search = searchPage(page);
  await search.open("/search?q=订单 or ОШИБКА");
  await expect(search.rows.locator("mark")).toHaveText(["Ошибка", "订单"]);

  await search.run("ledger");
  await search.rows.getByText("<b>posted</b>").click();
  await expect(search.detail.getByRole("row", { name: "ledgerId" })).toContainText("9223372036854775807");
  await search.button("JSON").click();
  await expect(search.detail).toContainText('"ledgerId": "9223372036854775807"');
  await search.button("Original").click();
  await expect(search.detail.getByRole("region", { name: "original line" })).toHaveText(LEDGER);

  await search.run("huge");
  await search.rows.getByText("huge").click();
  await expect(search.detail).toContainText("cut short");
  await expect(search.detail).not.toContainText("THE-END");
  await search.button("Load it whole").click();
  await expect(search.detail.getByText("THE-END")).toBeAttached();

  await search.run('"row 2048"');
  await search.rows.getByText("row 2048").click();
  await search.button("Context").click();
  await expect(search.detail.getByRole("listitem")).toContainText(
    Array.from({ length: 21 }, (_, i) => `row ${2038 + i}`),
  );
});

test("an export holds the whole result, and shows its progress", async ({ page }) => {
  const search = searchPage(page);
  await search.open("/search?columns=message");
  async function exported(format) {
    const download = page.waitForEvent("download");
    await page.route("**/api/export?*", async (route) => {
      await expect(page.getByRole("progressbar", { name: "Export" })).toBeVisible();
      await route.continue();
    });
    await search.button("Export").click();
    await page.getByRole("menuitem", { name: format }).click();
    return (await readFile(await (await download).path(), "utf8")).trim().split(/\r?\n/);
  }
  const csv = await exported("CSV");
  expect(csv).toHaveLength(1 + MANY + 4);
  expect(csv).toContain("'=ledger  <b>posted</b>");
  await expect(page.getByText("Exported 10,204 lines")).toBeVisible();
  await search.run("ledger");
  await search.expectLines(1);
  expect((await exported("NDJSON")).map((line) => JSON.parse(line).raw)).toEqual([LEDGER]);
});

test("a failed search says why, and recovers", async ({ page }) => {
  const search = searchPage(page);
  await search.open("/search?q=time > soon");
  await expect(page.getByRole("alert").first()).toContainText("“soon” is not one");
  await page.route("**/api/search?*", (route) => route.abort());
  await search.run("ledger");
  await expect(page.getByRole("alert").first()).toContainText("does not answer");
  await page.unrouteAll();
  await search.expectLines(1);
});

// Last, since it adds lines.
test("a live tail shows late lines, and holds still while the user scrolls", async ({ page, odd }) => {
  const send = async (lines) => {
    const response = await fetch(`${odd.url}/api/ingest?source=live.log`, { method: "POST", body: jsonLines(lines) });
    expect(response.status).toBe(200);
  };
  const search = searchPage(page);
  await search.open("/search?q=service:live");
  await search.button("Live").click();
  await expect(page.getByText("Waiting for lines")).toBeVisible();
  await send(Array.from({ length: 100 }, (_, n) => ({ time: new Date().toISOString(), msg: `fresh ${n}` })));
  await expect(search.rows.first()).toContainText("fresh 99");

  await search.rows.first().hover();
  await page.mouse.wheel(0, 60);
  await expect(page.getByText("Paused")).toBeVisible();
  await send(["written long ago"]);
  const resume = search.button("Resume: 1 new line");
  await expect(resume).toBeVisible();
  await expect(search.rows.first()).toContainText("fresh 99");
  await resume.click();
  await expect(search.rows.first()).toContainText("written long ago");
  await expect(page.getByText("101 new lines")).toBeVisible();
});

test("the histogram's axis shows round times, whatever the range", async ({ page }) => {
  await page.goto("/search?from=2026-03-04T10:01:07Z&to=2026-03-04T10:28:41Z");
  const axis = page.getByRole("img", { name: /^Histogram/ }).locator("+ div > span");
  await expect(axis).toHaveText(["10:05", "10:10", "10:15", "10:20", "10:25"]);
});

test("wrapped rows grow without overlapping, and close up again", async ({ page }) => {
  const search = searchPage(page);
  await page.setViewportSize({ width: 390, height: 844 });
  await search.open("/search?q=service:odd&from=2026-03-04T09:00:00Z&to=2026-03-04T11:00:00Z");
  const layout = () =>
    search.rows.evaluateAll((rows) => ({
      tallest: Math.max(...rows.map((row) => row.offsetHeight)),
      joined: rows.slice(1).every((row, index) => row.offsetTop === rows[index].offsetTop + rows[index].offsetHeight),
    }));
  await search.button("Wrap long lines").click();
  await expect.poll(async () => (await layout()).tallest).toBeGreaterThan(24);
  await expect.poll(layout).toMatchObject({ joined: true });
  await search.button("Wrap long lines").click();
  await expect.poll(layout).toEqual({ tallest: 24, joined: true });
});
